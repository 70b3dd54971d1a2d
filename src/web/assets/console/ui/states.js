import { h } from "../../common/dom.js";
import { explain } from "../../common/explain.js";
import { icon } from "../../common/icons.js";
import { button } from "./controls.js";

/** @import { Child } from "../../common/dom.js" */
/** @import { IconName } from "../../common/icons.js" */
/** @typedef {{symbol: IconName, title: string, lead: Child}} Explanation */

export function loadingState() {
  const attributes = { class: "skeleton", role: "status", "aria-label": "Loading" };
  return h("div", attributes, h("div"), h("div"), h("div"));
}

/**
 * @param {Explanation} explanation
 * @param {Child} [action]
 */
export function emptyState({ symbol, title, lead }, action) {
  return h(
    "div",
    { class: "empty" },
    h("span", { class: "emblem" }, icon(symbol)),
    h("strong", {}, title),
    h("p", { class: "muted" }, lead),
    action,
  );
}

/**
 * @param {unknown} error
 * @param {() => unknown} retry
 */
export function errorState(error, retry) {
  const lead = h("span", { role: "alert" }, explain(error));
  return emptyState(
    { symbol: "alert", title: "This didn’t load", lead },
    button("Try again", retry),
  );
}
