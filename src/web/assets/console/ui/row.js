import { h } from "../../common/dom.js";

/** @import { Child } from "../../common/dom.js" */

/**
 * One row of a list.
 * @param {object} parts
 * @param {Child} [parts.tick] A checkbox that selects it.
 * @param {Node} parts.picture
 * @param {Child} parts.title
 * @param {Child} [parts.status] A badge beside the title.
 * @param {Child[]} parts.facts
 * @param {Child} [parts.quote] Someone else's words, set apart from ours.
 * @param {Child} [parts.figures] Columns between the summary and the actions.
 * @param {Child[]} [parts.actions]
 */
export function row({ tick, picture, title, status, facts, quote, figures, actions = [] }) {
  const summary = h(
    "div",
    { class: "row-summary" },
    h("p", { class: "row-title" }, h("span", {}, title), status),
    h("p", { class: "facts" }, ...facts.map((fact) => fact && h("span", {}, fact))),
    quote && h("blockquote", {}, quote),
  );
  return h(
    "li",
    { class: "row" },
    tick,
    picture,
    summary,
    figures,
    h("div", { class: "row-actions" }, ...actions),
  );
}
