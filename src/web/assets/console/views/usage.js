// This module draws a Genie's usage report: daily charts, and its busiest share links and visitors.

import { h } from "../../common/dom.js";
import { UNITS } from "../amounts.js";
import { barChart } from "../ui/chart.js";
import { dayInWords, unnamedVisitor } from "../words.js";

/** @import { Genie, Unit } from "../types.js" */
/** @typedef {{day: string, admissions: number, spent: number, visitors: number}} UsageDay */
/** @typedef {{visitor: string, user_id: string | null, email: string | null, admission_id: number | null, spent: number}} VisitorTotal */
/** @typedef {{unit: Unit, month: string, month_spent: number, days: UsageDay[], visitors: VisitorTotal[], links: {label: string, use_count: number}[]}} Usage */

const SHOWN_AT_FIRST = 5;

/**
 * @param {Genie} genie
 * @param {Usage} usage
 */
export function usageReport(genie, { days, links, visitors, unit }) {
  const { one, title } = UNITS[unit];
  /** @param {"admissions" | "spent"} measure */
  const points = (measure) => days.map((row) => ({ day: row.day, amount: row[measure] })).reverse();
  return h(
    "div",
    { class: "panels" },
    barChart({
      title: "Admissions",
      unit: "admission",
      points: points("admissions"),
      tone: "good",
      whenEmpty: genie.is_public
        ? "A public Genie needs no link, so none is counted."
        : "Nobody new came in by a link.",
    }),
    barChart({
      title,
      unit: one,
      points: points("spent"),
      tone: "accent",
      whenEmpty: genie.limit_warning
        ? "None counted."
        : "None counted. The guard or your backend counts them.",
    }),
    ranking(
      ["Busiest links", "Uses, all time"],
      links.map((link) => [link.label, link.use_count]),
      "No shared link has been used yet.",
    ),
    ranking(
      ["Busiest visitors", title],
      visitors.map((visitor) => [nameOfVisitor(visitor), visitor.spent]),
      `No visitor’s ${unit} were counted.`,
    ),
    dailyTable(days, unit),
  );
}

/** @param {VisitorTotal} visitor */
export function nameOfVisitor({ email, user_id, admission_id }) {
  return email || unnamedVisitor(user_id, admission_id);
}

/**
 * @param {[string, string]} head The panel's title, and the label of the quantity being ranked.
 * @param {[string, number][]} entries Pairs of a name and an amount, largest amount first.
 * @param {string} whenEmpty
 */
function ranking([title, measure], entries, whenEmpty) {
  const items = entries.map(([name, amount]) =>
    h(
      "li",
      {},
      h("progress", { value: amount, max: entries[0][1], "aria-hidden": "true" }),
      h("span", { title: name }, name),
      h("span", {}, amount.toLocaleString()),
    ),
  );
  const rest = items.slice(SHOWN_AT_FIRST);
  return h(
    "section",
    { class: "panel ranking" },
    h("div", { class: "heading" }, h("h3", {}, title), h("span", { class: "hint" }, measure)),
    items.length > 0
      ? h("ol", {}, ...items.slice(0, SHOWN_AT_FIRST))
      : h("p", { class: "muted" }, whenEmpty),
    rest.length > 0 &&
      h(
        "details",
        {},
        h("summary", {}, `The next ${rest.length}`),
        h("ol", { start: SHOWN_AT_FIRST + 1 }, ...rest),
      ),
  );
}

/**
 * @param {UsageDay[]} days
 * @param {Unit} unit
 */
function dailyTable(days, unit) {
  const titles = ["Day (UTC)", "Admissions", UNITS[unit].title, "Visitors"];
  const rows = days.map(({ day, admissions, spent, visitors }) =>
    h(
      "tr",
      {},
      h("th", { scope: "row" }, dayInWords(day)),
      ...[admissions, spent, visitors].map((amount) => h("td", {}, amount.toLocaleString())),
    ),
  );
  const head = h("tr", {}, ...titles.map((title) => h("th", { scope: "col" }, title)));
  return h(
    "details",
    { class: "daily" },
    h("summary", {}, "Each day as a table"),
    h("table", {}, h("thead", {}, head), h("tbody", {}, ...rows)),
  );
}
