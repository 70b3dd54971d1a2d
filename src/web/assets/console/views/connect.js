// The Connect tab shows how to protect a Genie, with our reverse proxy or with the owner's own
// code.

import { fill, h } from "../../common/dom.js";
import { field } from "../../common/forms.js";
import { latest } from "../queries.js";
import { hint, section, segmentedControl } from "../ui/controls.js";
import { inputField } from "../ui/editor.js";
import { followGenie, redraw, watchGenie } from "../ui/live.js";
import { snippet } from "../ui/snippet.js";
import { guardAddress } from "./destination.js";
import { genieForm } from "./genie-form.js";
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

/** @param {Genie} genie */
export function connectTab(genie) {
  /** @param {string} method */
  const stepsOf = (method) => (method === "guard" ? guardSteps : backendSteps)(latest(genie));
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
  const command = h("div", { class: "stack live" });
  const steps = h("div", { class: "settings" });
  const metering = meteringStep();

  function update() {
    const current = latest(genie);
    upstream.placeholder = `http://127.0.0.1:${APPS[kind.selectedIndex].port}`;
    const app = {
      kind: kind.value,
      upstream: upstream.value || upstream.placeholder,
      publicUrl: publicUrl.value,
    };
    const isUncounted = kind.value === "web";
    redraw(
      command,
      snippet("Guard command", guardCommand(current, app)),
      isUncounted && uncountedNotice(current),
    );
    metering.show(current);
    if (!isUncounted) metering.element.remove();
    else if (metering.element.parentElement !== steps) steps.append(metering.element);
  }

  update();
  watchGenie(steps, genie, update);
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
function uncountedNotice({ daily_limit, monthly_limit, visitor_daily_limit }) {
  const hasLimits = daily_limit + monthly_limit + visitor_daily_limit > 0;
  return h(
    "p",
    { class: hasLimits ? "notice warning" : "notice" },
    h("strong", {}, "This command counts nothing. "),
    `${hasLimits ? "This Genie’s limits" : "Limits"} and allowances apply only if you choose your app’s own kind above, name its chat requests with `,
    code("--count"),
    ", or follow step 3.",
  );
}

function meteringStep() {
  const title = h("span");
  const module = h("div", { class: "live" });
  const inStreamlit = snippet("Streamlit app", STREAMLIT_APP);
  const inChainlit = snippet("Chainlit app", CHAINLIT_APP);
  const app = h("div", {}, inStreamlit);
  const framework = segmentedControl(
    "Framework",
    { streamlit: "Streamlit", chainlit: "Chainlit" },
    (chosen) => fill(app, chosen === "streamlit" ? inStreamlit : inChainlit),
  );
  const element = section(
    title,
    "The guard can’t see inside a Streamlit or Chainlit chat, so limits and allowances apply only if the app reports what it uses.",
    stack(
      h("div", {}, framework),
      app,
      hint("Save the following beside your app, as ", code("metered.py"), "."),
      module,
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

  /** @param {Genie} genie */
  function show(genie) {
    redraw(title, `3. Count ${genie.unit} (optional)`);
    redraw(module, snippet("metered.py", meteredModule(genie)));
  }
  return { element, show };
}

/** @param {Genie} genie */
function backendSteps(genie) {
  const address = addressField("Address");
  address.input.required = true;
  const addressForm = genieForm(genie, {
    elements: [address.element],
    fields: [inputField("url", address.input)],
    verb: "Save address",
    success: "Address saved",
  });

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
      addressForm,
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
