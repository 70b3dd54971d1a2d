// This module shows what a person has used of their own limit, and changes their allowance.

import { h } from "../../../common/dom.js";
import { allowanceOf, amountInWords, limitInWords, PERIODS } from "../../amounts.js";
import { allowanceField } from "../../ui/allowance.js";
import { meter } from "../../ui/meter.js";
import { dateAndTime } from "../../words.js";
import { nameOf, personalWay } from "./person.js";
import { editPersonalAccess } from "./personal-access.js";

/** @import { Budget, Genie, Person } from "../../types.js" */

/**
 * @param {Genie} genie
 * @param {Budget} budget
 */
function useInWords({ unit }, { spent, amount, period }) {
  return `${spent.toLocaleString()} of ${amountInWords(amount, unit)} ${PERIODS[period].current}`;
}

/**
 * @param {Genie} genie
 * @param {Budget} budget
 */
export function budgetMeter(genie, budget) {
  const words = useInWords(genie, budget);
  const title = budget.resets_at ? `Resets ${dateAndTime(budget.resets_at)}` : "Never resets";
  return h("span", { class: "budget", title }, words, meter(budget.spent, budget.amount, words));
}

/**
 * Returns a note about a person's own allowance if it isn't the limit that applies to them. That
 * happens when their access has expired, the Genie is public, or another source of access, such as
 * a share link, leaves them more to spend.
 * @param {Genie} genie
 * @param {Person} person
 */
export function idleAllowance(genie, person) {
  const own = allowanceOf(personalWay(person));
  const { budget } = person;
  if (!own || (budget?.amount === own.amount && budget.period === own.period)) return undefined;
  return `Allowance of ${limitInWords(own, genie.unit)} doesn’t apply now`;
}

/**
 * @param {Genie} genie
 * @param {Person} listed
 */
export function changeAllowance(genie, listed) {
  const otherWays = "They have another way in too, and the one that leaves them the most applies.";
  return editPersonalAccess(genie, listed, (person) => {
    const used = person.budget ? ` They have used ${useInWords(genie, person.budget)}.` : "";
    return {
      title: "Change allowance",
      lead: `${nameOf(person)} isn’t mailed about this.${used}`,
      field: allowanceField(genie),
      note: person.ways.length > 1 && h("p", { class: "notice" }, otherWays),
      success: "Allowance saved",
    };
  });
}
