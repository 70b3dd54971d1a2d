// The Connect tab shows how to protect a Genie, with our reverse proxy or with the owner's own
// code.

import { fill, h } from "../../common/dom.js";
import { field, form, submitButton } from "../../common/forms.js";
import { followGenie } from "../following.js";
import { write } from "../session.js";
import { hint, section, segmentedControl } from "../ui/controls.js";
import { snippet } from "../ui/snippet.js";
import { toast } from "../ui/toast.js";
import { guardAddress } from "./destination.js";
import { addressField } from "./genies.js";
import { CHAINLIT_APP, meteredModule, STREAMLIT_APP } from "./metering-snippets.js";
import { checkInJavaScript, checkInShell, guardCommand, READ_PASS } from "./snippets.js";

/** @import { Child } from "../../common/dom.js" */
/** @import { Genie } from "../types.js" */

const APPS = [
  { kind: "web", label: "Streamlit, Chainlit or any site", port: 8501 },
  { kind: "gradio", label: "Gradio", port: 7860 },
  { kind: "open-webui", label: "Open WebUI", port: 3000 },
  { kind: "ollama", label: "Ollama", port: 11434 },
  { kind: "openai", label: "vLLM, llama.cpp or a hosted model", port: 8000 },
  { kind: "mcp", label: "An MCP server", port: 8000 },
];

/**
 * @param {Genie} genie
 * @param {() => void} refreshHeading
 */
export function connectTab(genie, refreshHeading) {
  /** @param {string} method */
  const stepsOf = (method) =>
    method === "guard" ? guardSteps(genie) : backendSteps(genie, refreshHeading);
  const first = genie.url && !guardAddress(genie) ? "backend" : "guard";
  const steps = h("div", {}, stepsOf(first));
  const choice = segmentedControl(
    "How to connect",
    { guard: "Guard an app", backend: "Use your own code" },
    (method) => fill(steps, stepsOf(method)),
    first,
  );
  return h("div", { class: "stack" }, followGenie(genie, progress), h("div", {}, choice), steps);
}

/** @param {Genie} genie */
function progress(genie) {
  if (!genie.url) {
    const lead = "Until then, a link lets people in but leads nowhere.";
    return h("p", { class: "notice accent" }, h("strong", {}, "Connect your agent. "), lead);
  }
  const guard = guardAddress(genie);
  return h(
    "p",
    { class: "notice good" },
    `Visitors are sent to ${guard ? `the guard at ${guard}` : genie.url}. `,
    h("a", { href: `#/genies/${genie.id}/links` }, "Share a link"),
  );
}

/** @param {Child[]} content */
const stack = (...content) => h("div", { class: "stack" }, ...content);
/** @param {string} text */
const code = (text) => h("code", {}, text);

/** @param {Genie} genie */
function guardSteps(genie) {
  const options = APPS.map(({ kind, label }) => h("option", { value: kind }, label));
  const kind = h("select", { onchange: update }, ...options);
  const upstream = h("input", { type: "url", oninput: update });
  const publicUrl = h("input", {
    type: "url",
    placeholder: "https://chat.example.com",
    oninput: update,
  });
  const command = h("div");
  const steps = h("div", { class: "settings" });
  const metering = meteringStep(genie);

  function update() {
    upstream.placeholder = `http://127.0.0.1:${APPS[kind.selectedIndex].port}`;
    const app = {
      kind: kind.value,
      upstream: upstream.value || upstream.placeholder,
      publicUrl: publicUrl.value,
    };
    fill(command, snippet("Guard command", guardCommand(genie, app)));
    if (kind.value === "web") steps.append(metering);
    else metering.remove();
  }

  update();
  const urlConflictNotice = followGenie(
    genie,
    (fresh) =>
      fresh.url &&
      !guardAddress(fresh) &&
      h(
        "p",
        { class: "notice warning" },
        "The guard leaves an address that you have set. Clear this Genie’s under Settings first.",
      ),
  );
  steps.prepend(
    section(
      "1. Describe your app",
      "The guard stands before it, so its code needs no change.",
      stack(
        field("Kind of app", kind),
        field(
          "Where it listens",
          upstream,
          "Keep this port private: whoever reaches it gets past the guard. For a hosted model, give its base URL.",
        ),
        field(
          "Public URL (optional)",
          publicUrl,
          "A tunnel or TLS proxy that you point at the guard’s 127.0.0.1:8081. Without one, only that machine can visit.",
        ),
      ),
    ),
    section(
      "2. Start the guard",
      "It sets this Genie’s address, and its links then lead into the app.",
      stack(
        urlConflictNotice,
        command,
        hint(
          "Run it in this service’s folder, with the same settings. With an installed binary, write ",
          code("genie-access"),
          " for ",
          code("scripts/run"),
          ". With ",
          code("DATABASE_URL"),
          " it needs a ",
          code("GENIE_BIND"),
          " of its own, and a second guard needs its own ",
          code("--listen"),
          ".",
        ),
      ),
    ),
  );
  return steps;
}

/** @param {Genie} genie */
function meteringStep(genie) {
  const inStreamlit = snippet("Streamlit app", STREAMLIT_APP);
  const inChainlit = snippet("Chainlit app", CHAINLIT_APP);
  const app = h("div", {}, inStreamlit);
  const framework = segmentedControl(
    "Framework",
    { streamlit: "Streamlit", chainlit: "Chainlit" },
    (chosen) => fill(app, chosen === "streamlit" ? inStreamlit : inChainlit),
  );
  return section(
    `3. Count ${genie.unit} (optional)`,
    "The guard can’t see inside a Streamlit or Chainlit chat, so limits and allowances apply only if the app reports what it uses.",
    stack(
      h("div", {}, framework),
      app,
      hint("Save the following beside your app, as ", code("metered.py"), "."),
      snippet("metered.py", meteredModule(genie)),
      hint(
        "It needs ",
        code("pip install openai requests"),
        ". Set ",
        code("GENIE_CHECK_KEY"),
        " to a “Check only” key from ",
        h("a", { href: "#/keys" }, "API keys"),
        ", and ",
        code("MODEL"),
        " and ",
        code("OPENAI_API_KEY"),
        " for your model.",
      ),
    ),
  );
}

/**
 * @param {Genie} genie
 * @param {() => void} refreshHeading
 */
function backendSteps(genie, refreshHeading) {
  const address = addressField(genie.url, "Address");
  address.input.required = true;

  async function submit() {
    await write("save-genie", { id: genie.id, url: address.input.value });
    genie.url = address.input.value;
    toast("Address saved");
    refreshHeading();
  }

  const inJavaScript = snippet("Check in JavaScript", checkInJavaScript(genie));
  const inShell = snippet("Check with curl", checkInShell(genie));
  const example = h("div", {}, inJavaScript);
  const language = segmentedControl("Language", { js: "JavaScript", curl: "curl" }, (chosen) =>
    fill(example, chosen === "js" ? inJavaScript : inShell),
  );
  return h(
    "div",
    { class: "settings" },
    section(
      "1. Say where it lives",
      "The page that visitors open once they are let in.",
      form({ fields: [address.element], buttons: [submitButton("Save address")], submit }),
    ),
    section(
      "2. Read their pass",
      "Have that page send it to your backend with each message.",
      snippet("Reading the pass", READ_PASS),
    ),
    section(
      "3. Check before each answer",
      "Don’t cache the verdict, so that revoking works at once.",
      stack(
        h("div", {}, language),
        example,
        hint(
          "Set ",
          code("GENIE_CHECK_KEY"),
          " to a “Check only” key from ",
          h("a", { href: "#/keys" }, "API keys"),
          ". To apply limits and allowances, send ",
          code("spend"),
          " in place of ",
          code("check"),
          ". To count tokens, add ",
          code("hold: true"),
          ", and ",
          code("settle"),
          " once you know what was used.",
        ),
      ),
    ),
  );
}
