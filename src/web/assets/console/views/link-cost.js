// This module works out the most that a share link's visitors can spend. Each new browser or email
// address is a new visitor with a fresh allowance, so a per-visitor limit caps the link's cost only
// if the link's number of uses is limited too.

import { h } from "../../common/dom.js";
import { allowanceOf, limitInWords } from "../amounts.js";
import { hint } from "../ui/controls.js";
import { count } from "../words.js";

/** @import { Allowance, Genie, Period } from "../types.js" */
/** @typedef {Allowance & {max_uses: number, use_count: number}} Terms */
/**
 * The amount is a BigInt, because a use limit times an allowance can pass 2^53.
 * @typedef {{amount: bigint, period: Period, source: string}} Bound
 */

/** @type {Period[]} */
const SHORTEST_FIRST = ["day", "month", "total"];
const MOST_DAYS_IN_A_MONTH = 31n;

/**
 * Builds the line that states a share link's maximum cost, for the link's row in the list.
 * @param {Genie} genie
 * @param {Terms} link
 */
export function costLine(genie, link) {
  const cost = costInWords(genie, link);
  return h("p", { class: cost ? "cost" : "cost unbounded" }, cost ?? unbounded(genie));
}

/**
 * Builds a form's notice of a share link's maximum cost. If no limit caps that cost, the notice is
 * a warning that says how to cap it.
 * @param {Genie} genie
 * @param {Terms} link
 */
export function costNotice(genie, link) {
  const cost = costInWords(genie, link);
  const proviso = genie.unit === "tokens" && hint(costProviso(genie));
  if (cost) return h("div", { class: "notice" }, h("p", {}, cost), proviso);
  return h("p", { class: "notice warning" }, `${unbounded(genie)} ${remedy(genie, link)}`);
}

/**
 * Returns a footnote for the maximum costs, which explains when real usage can exceed them.
 * @param {Genie} genie
 */
export function costProviso({ unit }) {
  return `Costs follow the present limits, and cover the ${unit} that the guard or your backend counts. Settling for more than was held can pass a limit, and someone with another way in can use more by that.`;
}

/**
 * Returns a sentence that states a share link's maximum cost, or undefined if no limit caps it.
 * @param {Genie} genie
 * @param {Terms} link
 */
function costInWords(genie, link) {
  const bounds = tightest([...ownBound(genie, link), ...genieBounds(genie)]);
  if (bounds.length === 0) return undefined;
  if (bounds[0].amount === 0n) return "Costs nothing: its allowance is 0.";
  const parts = bounds.map((bound) => `${limitInWords(bound, genie.unit)} (${bound.source})`);
  return `Costs at most ${parts.join(", and ")}.`;
}

/**
 * @param {Genie} genie
 * @param {Terms} link
 * @returns {{amount: number, period: Period} | undefined}
 */
function limitOfEachVisitor({ visitor_daily_limit: amount }, link) {
  return allowanceOf(link) ?? (amount > 0 ? { amount, period: "day" } : undefined);
}

/**
 * @param {Genie} genie
 * @param {Terms} link
 * @returns {Bound[]}
 */
function ownBound(genie, link) {
  const each = limitOfEachVisitor(genie, link);
  if (genie.is_public || !each) return [];
  if (each.amount === 0) return [{ amount: 0n, period: "total", source: "its allowance" }];
  if (link.max_uses === 0) return [];
  // Lowering a link's `max_uses` doesn't remove visitors who are already in, so `use_count` can
  // exceed it.
  const visitors = Math.max(link.max_uses, link.use_count);
  const source = `${count(visitors, "visitor")} × ${each.amount.toLocaleString()}`;
  return [{ amount: BigInt(visitors) * BigInt(each.amount), period: each.period, source }];
}

/**
 * @param {Genie} genie
 * @returns {Bound[]}
 */
function genieBounds({ daily_limit, monthly_limit }) {
  /** @type {Bound[]} */
  const bounds = [
    { amount: BigInt(daily_limit), period: "day", source: "the Genie’s daily limit" },
    { amount: BigInt(monthly_limit), period: "month", source: "the Genie’s monthly limit" },
  ];
  return bounds.filter(({ amount }) => amount > 0n);
}

/**
 * Leaves out each bound that another makes redundant. Of two equal bounds, the first is kept.
 * @param {Bound[]} bounds
 */
function tightest(bounds) {
  /** @type {Bound[]} */
  let kept = [];
  for (const bound of bounds) {
    if (kept.some((other) => implies(other, bound))) continue;
    kept = [...kept.filter((other) => !implies(bound, other)), bound];
  }
  return kept;
}

/**
 * Returns whether whatever stays within `one` also stays within `other`.
 * @param {Bound} one
 * @param {Bound} other
 */
function implies(one, other) {
  if (SHORTEST_FIRST.indexOf(one.period) >= SHORTEST_FIRST.indexOf(other.period)) {
    return one.amount <= other.amount;
  }
  return other.period === "month" && one.amount * MOST_DAYS_IN_A_MONTH <= other.amount;
}

/** @param {Genie} genie */
function unbounded({ is_public }) {
  return `Nothing bounds what this link can cost${is_public ? " while the Genie is public" : ""}.`;
}

/**
 * @param {Genie} genie
 * @param {Terms} link
 */
function remedy(genie, link) {
  const inSettings = "the Genie a daily or monthly limit in Settings.";
  if (genie.is_public) return `Give ${inSettings}`;
  if (limitOfEachVisitor(genie, link)) {
    return `Each new browser or address is a new visitor, who starts afresh. Give the link a use limit, or ${inSettings}`;
  }
  const missing = link.max_uses > 0 ? "an allowance" : "a use limit and an allowance";
  return `Give the link ${missing}, or ${inSettings}`;
}
