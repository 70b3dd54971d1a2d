// This module builds the form field for an allowance: how much each visitor may use, and how often.

import { h } from "../../common/dom.js";
import { field } from "../../common/forms.js";
import { allowanceOf, amountInWords, MAX_AMOUNT, PERIODS, UNITS } from "../amounts.js";
import { genieQuery, latest } from "../queries.js";
import { readFresh } from "../store.js";
import { hint } from "./controls.js";
import { redraw, watchGenie } from "./live.js";

/** @import { Allowance, Genie, Period } from "../types.js" */

const KINDS = { total: "A total amount", month: "An amount each month", day: "An amount each day" };

const RENEWALS = {
  total: "It never resets, and what they have already used counts.",
  month: "It resets on the 1st, at midnight UTC. What they have used this month counts.",
  day: "It resets at midnight UTC. What they have used today counts.",
};

/**
 * @param {Genie} genie
 * @param {{mayKeep?: boolean}} [options] A form that lets people in sets `mayKeep`, because any of
 *   them may have an allowance from earlier access. The field then leaves that alone by default.
 */
export function allowanceField(genie, { mayKeep = false } = {}) {
  const withoutAmount = mayKeep
    ? { keep: "None, or keep the one they have", none: "None, and remove the one they have" }
    : { none: "None" };
  const options = Object.entries({ ...withoutAmount, ...KINDS }).map(([value, label]) =>
    h("option", { value }, label),
  );
  const kind = h("select", { oninput: draw }, ...options);
  const amount = h("input", {
    type: "number",
    "data-field": "allowance",
    required: true,
    min: 0,
    max: MAX_AMOUNT,
  });
  const amountField = field("Amount", amount);
  const effect = hint();

  const period = () => (kind.value in KINDS ? /** @type {Period} */ (kind.value) : undefined);

  function draw() {
    const [current, chosen] = [latest(genie), period()];
    amount.disabled = !chosen;
    amountField.hidden = !chosen;
    const label =
      chosen && `${UNITS[current.unit].title} ${PERIODS[chosen].each}, for each visitor`;
    if (label) amountField.querySelector("label")?.replaceChildren(label);
    const overwrites = chosen && mayKeep && " Any earlier allowance is overwritten.";
    redraw(effect, effectInWords(current, chosen), overwrites);
  }

  /** @param {Allowance} access */
  function show(access) {
    const allowance = allowanceOf(access);
    kind.value = allowance?.period ?? "none";
    amount.value = String(allowance?.amount ?? "");
    draw();
  }

  /** @returns {Allowance} */
  function values() {
    if (kind.value === "keep") return {};
    if (!period()) return { allowance: null };
    return { allowance: amount.valueAsNumber, allowance_period: period() };
  }

  /**
   * Throws if the Genie's unit (messages or tokens) has changed since the amount was typed. It
   * throws only once for each change, so that the owner can check the amount and submit again.
   */
  async function checkUnit() {
    if (!period()) return;
    const { unit } = (await readFresh(genieQuery(genie))) ?? genie;
    if (unit === typedIn) return;
    typedIn = unit;
    throw new Error(`This Genie now counts ${unit}. Check the allowance, and try again.`);
  }

  let typedIn = latest(genie).unit;
  amount.addEventListener("input", () => {
    typedIn = latest(genie).unit;
  });
  draw();
  const element = h("div", { class: "allowance" }, field("Allowance", kind), amountField, effect);
  watchGenie(element, genie, draw);
  return { element, keys: ["allowance", "allowance_period"], values, show, checkUnit };
}

/**
 * @param {Genie} genie
 * @param {Period} [period]
 */
function effectInWords({ is_public, visitor_daily_limit, unit }, period) {
  if (is_public) return "No allowance applies while this Genie is public.";
  const usual = visitor_daily_limit > 0 && `${amountInWords(visitor_daily_limit, unit)} a day`;
  if (period) return `${RENEWALS[period]}${usual ? ` It replaces the usual ${usual}.` : ""}`;
  return usual
    ? `Without one, each visitor gets the usual ${usual}.`
    : "Without one, a visitor has no limit of their own.";
}
