// This module tells a visitor how many messages or tokens they have left, and when that resets.

import { call } from "../common/api.js";
import { fill, h } from "../common/dom.js";
import { icon } from "../common/icons.js";
import { formatTime } from "./about.js";
import { askForMoreForm } from "./request.js";

/** @import { Genie } from "./entering.js" */

/**
 * @typedef {object} Balance
 * @property {number | null} remaining This is null if no limit applies to the visitor.
 * @property {string | null} resets_at This is null if the limit never resets.
 * @property {string | null} reason Why the visitor can't spend anything, or null if they can.
 * @property {"messages" | "tokens"} unit
 */

const OWN_LIMITS = ["allowance", "visitor_daily_limit"];
const SINGULAR = { messages: "message", tokens: "token" };

/**
 * Asks the API for a visitor's balance. The call isn't retried when it is rate limited, so that it
 * doesn't compete with the calls that let visitors in.
 * @param {string} id The Genie's id.
 * @param {string | null} [pass] The visitor's access token.
 * @returns {Promise<Balance | undefined>} The promise resolves to undefined if the call fails.
 */
export const fetchBalance = (id, pass) => call("balance", { id, pass }).catch(() => undefined);

/**
 * Builds an element that is empty until `pending` resolves, so that a slow answer delays nobody.
 * It stays empty if the balance is unknown or no limit applies. A visitor who has used up a limit
 * of their own also gets a form to ask for more.
 * @param {Genie} genie
 * @param {Promise<Balance | null | undefined> | undefined} pending
 */
export function balanceStatus(genie, pending) {
  if (!pending) return undefined;
  const status = h("div", { class: "balance", "aria-live": "polite", "aria-busy": "true" });
  pending.then((balance) => {
    fill(status, balance && describe(balance));
    status.ariaBusy = "false";
    if (balance?.remaining === 0 && OWN_LIMITS.includes(balance.reason ?? "")) {
      status.after(askForMoreForm(genie));
    }
  });
  return status;
}

/** @param {Balance} balance */
function describe(balance) {
  const { remaining, resets_at, reason, unit } = balance;
  if (remaining === null || reason === "no_access") return undefined;
  if (remaining === 0) return h("p", { class: "notice warning" }, nothingLeft(balance));
  const amount = `${remaining.toLocaleString()} ${remaining === 1 ? SINGULAR[unit] : unit} left`;
  const reset = resets_at ? `Resets ${formatTime(resets_at)}` : "This allowance doesn’t reset";
  return h(
    "div",
    { class: "terms" },
    h("p", { class: "term" }, icon("chart"), h("strong", {}, amount)),
    h("p", { class: "term" }, icon("clock"), reset),
  );
}

/** @param {Balance} balance */
function nothingLeft({ resets_at, reason, unit }) {
  const isShared = !OWN_LIMITS.includes(reason ?? "");
  const outlook = resets_at
    ? `The limit resets ${formatTime(resets_at)}.`
    : "Your allowance doesn’t reset, so ask the owner if you need more.";
  return `${isShared ? "This Genie has" : "You have"} no ${unit} left. ${outlook}`;
}
