// On this page, a visitor can copy their API key to use a Genie from an AI client, or sign out.

import { ROOT } from "../common/api.js";
import { showCard, showFailure, showLoading } from "../common/card.js";
import { copyBox } from "../common/copy-box.js";
import { h } from "../common/dom.js";
import { form, submitButton } from "../common/forms.js";
import { balanceStatus, fetchBalance } from "./balance.js";
import { call, send } from "./calls.js";

const { basePath, key } = document.documentElement.dataset;

/**
 * @param {string} label
 * @param {string} value
 */
const labelled = (label, value) =>
  h("div", { class: "field" }, h("p", { class: "label" }, label), copyBox(label, value));

async function signOut() {
  await send("DELETE", "session");
  location.replace(ROOT);
}

async function show() {
  showLoading();
  try {
    const { genie } = await call("get-genie");
    const lead = key
      ? "Paste these into your OpenAI or MCP client. The key is yours alone, and ends with your access."
      : "This Genie is open to everyone, so a client needs no key.";
    const warning = "To come back after signing out, you need a link that still has a use left.";
    showCard(
      { symbol: "key", title: genie.name, lead },
      balanceStatus(genie, fetchBalance(genie.id, key || null)),
      labelled("Base URL", location.origin + basePath),
      key && labelled("API key", key),
      key &&
        form({ buttons: [submitButton("Sign out of this browser", "plain")], submit: signOut }),
      key && h("p", { class: "hint" }, warning),
    );
  } catch (error) {
    showFailure(error, show);
  }
}

// The Back button may restore this page with its key, even after the visitor has signed out.
addEventListener("pageshow", ({ persisted }) => {
  if (!persisted) return;
  showLoading();
  location.reload();
});
show();
