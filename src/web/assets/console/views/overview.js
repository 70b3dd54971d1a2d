// A Genie's Overview tab loads each statistic separately, as counting who has access can be slow.

import { fill, h } from "../../common/dom.js";
import { icon } from "../../common/icons.js";
import { amountInWords, UNITS } from "../amounts.js";
import { latest, query } from "../queries.js";
import { button, hint, segmentedControl } from "../ui/controls.js";
import { followGenie, liveWithGenie } from "../ui/live.js";
import { mailNotice } from "../ui/mail-notice.js";
import { meter } from "../ui/meter.js";
import { countPeople, monthInWords } from "../words.js";
import { exportMonth } from "./month-export.js";
import { usageReport } from "./usage.js";

/** @import { Child } from "../../common/dom.js" */
/** @import { IconName } from "../../common/icons.js" */
/** @import { Genie, Unit } from "../types.js" */
/** @import { Usage } from "./usage.js" */

const PERIODS = { 7: "7 days", 30: "30 days", 90: "90 days" };
const DEFAULT_PERIOD = "30";

/** @param {Genie} genie */
export function overviewTab(genie) {
  const { id } = genie;
  const report = h("div");

  /** @param {string} days */
  function showPeriod(days) {
    fill(report, liveWithGenie(genie, query("usage", { id, days: Number(days) }), usageReport));
  }

  /**
   * @param {IconName} symbol
   * @param {Child} title
   * @param {string} tab
   * @param {Child} content
   */
  function tile(symbol, title, tab, content) {
    const link = h("a", { href: `#/genies/${id}/${tab}` }, icon(symbol), title);
    return h("section", { class: "panel tile" }, h("h2", {}, link), content);
  }

  const people = liveWithGenie(genie, query("count-people", { id }), access);
  /** @param {(genie: Genie, usage: Usage) => Child} draw */
  const current = (draw) => liveWithGenie(genie, query("usage", { id, days: 1 }), draw);
  /** @param {string} period */
  const title = (period) =>
    followGenie(genie, ({ unit }) => `${UNITS[unit].title} ${period}`, "span");
  showPeriod(DEFAULT_PERIOD);
  return h(
    "div",
    { class: "stack" },
    mailNotice(),
    h(
      "div",
      { class: "tiles" },
      tile("people", "Who has access", "people", people),
      tile("inbox", "Waiting for you", "requests", followGenie(genie, waiting)),
      tile("activity", title("today"), "settings", current(today)),
      tile("chart", title("this month"), "settings", current(thisMonth)),
    ),
    h(
      "div",
      { class: "heading period" },
      h("h2", {}, "Usage"),
      segmentedControl("Period", PERIODS, showPeriod, DEFAULT_PERIOD),
      button("Export a month", () => exportMonth(latest(genie)), { symbol: "download" }),
    ),
    report,
  );
}

/**
 * @param {string} figure
 * @param {string} unit
 * @param {Child[]} details
 */
function metric(figure, unit, ...details) {
  const amount = h(
    "p",
    {},
    h("strong", { class: "figure" }, figure),
    " ",
    h("span", { class: "muted" }, unit),
  );
  return h("div", { class: "reading" }, amount, ...details);
}

/**
 * @param {Genie} genie
 * @param {{active: number, invited: number, lapsed: number}} counts
 */
function access(genie, { active, invited, lapsed }) {
  const live = active + invited;
  if (genie.is_public) {
    return metric("Everyone", "", hint(`${countPeople(live)} would keep it if it were private`));
  }
  const parts = Object.entries({ active, invited, lapsed })
    .filter(([, amount]) => amount > 0)
    .map(([status, amount]) => `${amount.toLocaleString()} ${status}`);
  const detail = parts.join(" · ") || "Share a link, or invite someone";
  return metric(live.toLocaleString(), live === 1 ? "person" : "people", hint(detail));
}

/** @param {Genie} genie */
function waiting({ pending_requests: pending }) {
  const detail = pending > 0 ? "To approve or deny" : "Nothing to answer";
  return metric(pending.toLocaleString(), pending === 1 ? "request" : "requests", hint(detail));
}

/**
 * @param {Genie} genie
 * @param {Usage} usage
 */
function today(genie, { days: [{ spent }], month_spent, unit }) {
  const { daily_limit: limit, monthly_limit, visitor_daily_limit, is_public } = genie;
  const each =
    !is_public &&
    visitor_daily_limit > 0 &&
    `${visitor_daily_limit.toLocaleString()} for each visitor with no allowance`;
  const leftThisMonth = monthly_limit > 0 ? monthly_limit - month_spent : Infinity;

  function outlook() {
    if (leftThisMonth <= 0) return "The monthly limit is used up";
    if (limit === 0) return each ? `Up to ${each}` : "No daily limit";
    if (spent >= limit) return "Used up until midnight UTC";
    const left =
      leftThisMonth < limit - spent
        ? `Only ${leftThisMonth.toLocaleString()} left this month`
        : `${(limit - spent).toLocaleString()} left`;
    return each ? `${left} · ${each}` : left;
  }
  return uncounted(genie, month_spent) ?? useOfLimit(spent, limit, unit, outlook());
}

/**
 * @param {Genie} genie
 * @param {Usage} usage
 */
function thisMonth(genie, { month, month_spent: spent, unit }) {
  const limit = genie.monthly_limit;

  function outlook() {
    if (limit === 0) return "No monthly limit";
    if (spent >= limit) return `Used up until ${monthInWords(month)} ends, in UTC`;
    return `${(limit - spent).toLocaleString()} left in ${monthInWords(month)}`;
  }
  return uncounted(genie, spent) ?? useOfLimit(spent, limit, unit, outlook());
}

/**
 * Returns what a usage tile shows in place of "0 of 5" if our reverse proxy can't enforce the
 * Genie's limits and the app hasn't reported any usage either. A count of 0 would wrongly suggest
 * that the limit is being enforced.
 * @param {Genie} genie
 * @param {number} spentThisMonth
 */
function uncounted({ limit_warning }, spentThisMonth) {
  if (!limit_warning || spentThisMonth > 0) return undefined;
  return metric("Not counted", "", hint("The warning above says how to count this app"));
}

/**
 * @param {number} spent
 * @param {number} limit It is 0 for no limit.
 * @param {Unit} unit
 * @param {string} outlook
 */
function useOfLimit(spent, limit, unit, outlook) {
  const figure = spent.toLocaleString();
  if (limit === 0) return metric(figure, "", hint(outlook));
  const bar = meter(spent, limit, `${figure} of ${amountInWords(limit, unit)}`);
  return metric(figure, `of ${limit.toLocaleString()}`, bar, hint(outlook));
}
