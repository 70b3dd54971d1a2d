import { fill, h } from "../../common/dom.js";
import { explain } from "../../common/explain.js";
import { icon } from "../../common/icons.js";

/** @import { Child } from "../../common/dom.js" */

export const toasts = h("div", { class: "toasts", role: "status" });

const MS_PER_CHARACTER = 70;

/** @param {string} message */
export function toast(message) {
  show(Math.max(4000, MS_PER_CHARACTER * message.length), icon("check"), h("span", {}, message));
}

/** @param {unknown} error */
export const toastFailure = (error) => show(10_000, icon("alert"), h("span", {}, explain(error)));

/**
 * @param {number} milliseconds
 * @param {Child[]} content
 */
function show(milliseconds, ...content) {
  const element = h("p", { class: "toast" }, ...content);
  fill(toasts, element);
  setTimeout(() => element.remove(), milliseconds);
}
