// This dialog saves every visitor's total for one month as CSV, so that an owner can bill them.

import { h } from "../../common/dom.js";
import { field } from "../../common/forms.js";
import { UNITS } from "../amounts.js";
import { listing } from "../listings.js";
import { callApi } from "../session.js";
import { exportCsv } from "../ui/csv.js";
import { formDialog } from "../ui/dialog.js";
import { toastFailure } from "../ui/toast.js";
import { monthInWords } from "../words.js";
import { nameOfVisitor } from "./usage.js";

/** @import { Genie, Unit } from "../types.js" */
/** @import { Cell } from "../ui/csv.js" */
/** @import { Usage, VisitorTotal } from "./usage.js" */

const MONTHS_OFFERED = 36;

/** @param {Genie} genie */
export async function exportMonth(genie) {
  // The service is asked which month it is, because the browser's clock may disagree.
  /** @type {Usage} */
  const now = await callApi("usage", { id: genie.id, days: 1 });
  const months = monthsUpTo(now.month).map((value) => h("option", { value }, monthInWords(value)));
  const units = Object.entries(UNITS).map(([value, { title }]) =>
    h("option", { value, selected: value === now.unit }, title),
  );
  const month = h("select", {}, ...months);
  const unit = h("select", {}, ...units);
  formDialog({
    title: "Export a month",
    lead: "Saves each visitor’s total as CSV. What erased people and a public Genie’s anonymous visitors used is only in the Genie’s total.",
    fields: [
      field("Month", month, "A calendar month in UTC."),
      field("Unit", unit, "Messages and tokens are counted separately."),
    ],
    verb: "Export",
    submit: async () => {},
    done: () => save(genie, month.value, /** @type {Unit} */ (unit.value)).catch(toastFailure),
  });
}

/**
 * @param {Genie} genie
 * @param {string} month
 * @param {Unit} unit
 */
function save({ id, url_name }, month, unit) {
  /** @type {Record<string, (row: VisitorTotal) => Cell>} */
  const columns = {
    Month: () => month,
    Visitor: nameOfVisitor,
    Email: ({ email }) => email,
    [UNITS[unit].title]: ({ spent }) => spent,
    "Visitor ID": ({ visitor }) => visitor,
    "Account ID": ({ user_id }) => user_id,
  };
  const totals = listing("usage", "visitors", { id, month, unit, days: 1 });
  return exportCsv(totals, `${url_name}-${unit}-${month}.csv`, columns);
}

/** @param {string} latest A month, such as 2030-01. */
function monthsUpTo(latest) {
  return Array.from({ length: MONTHS_OFFERED }, (_, back) => {
    const first = new Date(latest);
    first.setUTCMonth(first.getUTCMonth() - back);
    return first.toISOString().slice(0, latest.length);
  });
}
