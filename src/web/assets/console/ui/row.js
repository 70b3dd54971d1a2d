import { h } from "../../common/dom.js";

/** @import { Child } from "../../common/dom.js" */

/**
 * @param {object} parts
 * @param {Child} [parts.checkbox] A checkbox that selects the row.
 * @param {Node} parts.picture
 * @param {Child} parts.title
 * @param {Child} [parts.status] A badge to show beside the title.
 * @param {Child[]} parts.facts
 * @param {Child} [parts.note] A line of its own under the facts.
 * @param {Child} [parts.quote] Text from elsewhere, such as a visitor's message, shown as a quote.
 * @param {Child} [parts.figures] Statistics to show between the summary and the action buttons.
 * @param {Child[]} [parts.actions]
 */
export function row(parts) {
  const { checkbox, picture, title, status, facts, note, quote, figures, actions = [] } = parts;
  const summary = h(
    "div",
    { class: "row-summary" },
    h("p", { class: "row-title" }, h("span", {}, title), status),
    h("p", { class: "facts" }, ...facts.map((fact) => fact && h("span", {}, fact))),
    note,
    quote && h("blockquote", {}, quote),
  );
  return h(
    "li",
    { class: "row" },
    checkbox,
    picture,
    summary,
    figures,
    h("div", { class: "row-actions" }, ...actions),
  );
}
