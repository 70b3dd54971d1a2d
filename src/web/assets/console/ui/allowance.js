// This module builds the form field for an allowance: how much each visitor may use, and how often.

import { fill, h } from "../../common/dom.js";
import { field } from "../../common/forms.js";
import { allowanceOf, amountInWords, MAX_AMOUNT, PERIODS, UNITS } from "../amounts.js";
import { hint } from "./controls.js";

/** @import { Allowance, Genie, Period } from "../types.js" */

const KINDS = { total: "A total amount", month: "An amount each month", day: "An amount each day" };

const RENEWALS = {
  total: "It never resets, and what they have already used counts.",
  month: "It resets on the 1st, at midnight UTC. What they have used this month counts.",
  day: "It resets at midnight UTC. What they have used today counts.",
};

/**
 * @param {Genie} genie
 * @param {Allowance | "unknown"} current What the field starts from. A form that lets people in
 *   passes "unknown", because any of them may have an allowance from earlier access.
 */
export function allowanceField(genie, current) {
  const initial = current === "unknown" ? undefined : allowanceOf(current);
  const withoutAmount =
    current === "unknown"
      ? { keep: "None, or keep the one they have", none: "None, and remove the one they have" }
      : { none: "None" };
  const options = Object.entries({ ...withoutAmount, ...KINDS }).map(([value, label]) =>
    h("option", { value, selected: value === initial?.period }, label),
  );
  const kind = h("select", { oninput: touch }, ...options);
  const amount = h("input", {
    type: "number",
    "data-field": "allowance",
    required: true,
    min: 0,
    max: MAX_AMOUNT,
    value: initial?.amount,
    oninput: touch,
  });
  const amountField = field("Amount", amount);
  const effect = hint();
  let isTouched = false;

  const period = () => (kind.value in KINDS ? /** @type {Period} */ (kind.value) : undefined);

  function touch() {
    isTouched = true;
    draw();
  }

  function draw() {
    const chosen = period();
    amount.disabled = !chosen;
    amountField.hidden = !chosen;
    const label = chosen && `${UNITS[genie.unit].title} ${PERIODS[chosen].each}, for each visitor`;
    if (label) amountField.querySelector("label")?.replaceChildren(label);
    const overwrites = chosen && current === "unknown" && " Any earlier allowance is overwritten.";
    fill(effect, effectInWords(genie, chosen), overwrites);
  }

  /**
   * Returns the parameters for an API call. An untouched field gives none, so that saving a form
   * doesn't undo an allowance that was set elsewhere.
   * @returns {Allowance}
   */
  function values() {
    if (!isTouched || kind.value === "keep") return {};
    if (!period()) return { allowance: null };
    return { allowance: amount.valueAsNumber, allowance_period: period() };
  }

  draw();
  const element = h("div", { class: "allowance" }, field("Allowance", kind), amountField, effect);
  return { element, values };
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
