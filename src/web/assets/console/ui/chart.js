// This module draws a daily bar chart as SVG. All coordinates are percentages, so the chart fits
// any width without inline styles, which the Content Security Policy forbids.

import { fill, h, svg } from "../../common/dom.js";
import { count, dayInWords } from "../words.js";

/** @typedef {{day: string, amount: number}} Point */

const BAR_SHARE = 0.72;
const LEAST_VISIBLE_SHARE = 0.012;
const COMPACT = new Intl.NumberFormat(undefined, { notation: "compact" });

/**
 * Shortens an axis label in the millions, as a count of tokens would leave the bars little room.
 * @param {number} level
 */
const levelInWords = (level) => (level >= 1e6 ? COMPACT.format(level) : level.toLocaleString());

/** @param {number} share */
const percent = (share) => `${(share * 100).toFixed(3)}%`;

/**
 * @param {object} chart
 * @param {string} chart.title
 * @param {string} chart.unit The singular noun for what is counted, such as "message".
 * @param {Point[]} chart.points One point for each day, oldest first.
 * @param {string} chart.whenEmpty
 * @param {"accent" | "good"} chart.tone
 */
export function barChart({ title, unit, points, whenEmpty, tone }) {
  const total = points.reduce((sum, { amount }) => sum + amount, 0);
  const peak = points.reduce((most, point) => (point.amount > most.amount ? point : most));
  const top = roundedUp(peak.amount);
  const figure = h("strong", { class: "figure" });
  const period = h("span", { class: "muted" });

  /** @param {Point} [point] */
  function readOut(point) {
    fill(figure, (point?.amount ?? total).toLocaleString());
    fill(period, point ? `on ${dayInWords(point.day)}` : `in ${count(points.length, "day")}`);
  }

  const most =
    total > 0 ? `, most on ${dayInWords(peak.day)} with ${peak.amount.toLocaleString()}` : "";
  const summary = `${title} by day: ${count(total, unit)} in ${count(points.length, "day")}${most}`;
  const bars = points.map((point, index) => {
    const column = bar(index, points.length, point.amount / top);
    column.addEventListener("pointerenter", () => readOut(point));
    return column;
  });
  const lines = [0, 0.5, 1].map(percent).map((y) => svg("line", { x2: "100%", y1: y, y2: y }));
  const plot = svg("svg", { role: "img", "aria-label": summary }, ...lines, ...bars);
  plot.addEventListener("pointerleave", () => readOut());
  readOut();

  const levels = total > 0 ? [top, top / 2, 0].map(levelInWords) : [];
  const days = [0, points.length >> 1, points.length - 1].map((at) => dayInWords(points[at].day));
  return h(
    "section",
    { class: `panel chart ${tone}` },
    h("h3", {}, title),
    h("p", {}, figure, " ", period),
    h(
      "div",
      { class: "plot" },
      axis("levels", levels),
      plot,
      total === 0 && h("p", { class: "muted" }, whenEmpty),
      axis("days", days),
    ),
  );
}

/**
 * @param {number} index
 * @param {number} columns
 * @param {number} share The bar's height as a fraction of the chart's height.
 */
function bar(index, columns, share) {
  const height = share && Math.max(share, LEAST_VISIBLE_SHARE);
  const column = { x: percent(index / columns), width: percent(1 / columns), height: "100%" };
  return svg(
    "g",
    {},
    svg("rect", { class: "column", ...column }),
    svg("rect", {
      class: "bar",
      x: percent((index + (1 - BAR_SHARE) / 2) / columns),
      y: percent(1 - height),
      width: percent(BAR_SHARE / columns),
      height: percent(height),
      rx: "2",
    }),
  );
}

/**
 * @param {string} name
 * @param {string[]} labels
 */
function axis(name, labels) {
  const marks = labels.map((label) => h("span", {}, label));
  return h("div", { class: name, "aria-hidden": "true" }, ...marks);
}

/**
 * Rounds up to an even, round number for the top of the y-axis, so the middle label is an integer.
 * @param {number} amount
 */
function roundedUp(amount) {
  const magnitude = 10 ** Math.floor(Math.log10(Math.max(amount, 1)));
  const tops = [1, 1.2, 1.6, 2, 3, 4, 5, 6, 8, 10].map((step) => step * magnitude);
  return tops.find((top) => top >= amount && top % 2 === 0) ?? amount;
}
