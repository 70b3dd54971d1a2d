// These helpers build elements that are drawn again whenever the store has a new answer for them.

import { fill, h } from "../../common/dom.js";
import { genieQuery, latest } from "../queries.js";
import { peek, refresh, watch } from "../store.js";
import { saveFocus } from "./focus.js";
import { errorState, loadingState } from "./states.js";

/** @import { Child } from "../../common/dom.js" */
/** @import { Query } from "../store.js" */
/** @import { Genie } from "../types.js" */

/**
 * Gives `element` new content, unless that looks the same as the old. The keyboard focus, and which
 * `<details>` are open, carry over.
 * @param {HTMLElement} element
 * @param {Child[]} content
 */
export function redraw(element, ...content) {
  const next = /** @type {HTMLElement} */ (element.cloneNode());
  fill(next, ...content);
  const shown = element.querySelectorAll("details");
  next.querySelectorAll("details").forEach((details, index) => {
    details.open = shown[index]?.open ?? false;
  });
  if (next.isEqualNode(element)) return;
  const restoreFocus = saveFocus();
  fill(element, ...next.childNodes);
  restoreFocus();
}

/**
 * Builds an element that shows a skeleton, and then each answer to `query`, or why there is none.
 * @template Value
 * @param {Query<Value>} query
 * @param {(value: Value) => Child} draw
 */
export function live(query, draw) {
  const element = h("div", { class: "live" }, loadingState());
  watch(element, query, (result) =>
    redraw(element, "value" in result ? draw(result.value) : errorState(result.error, refresh)),
  );
  return element;
}

/**
 * Calls `listener` with each new copy of a Genie, for as long as `element` is on screen.
 * @param {Element} element
 * @param {Genie} genie
 * @param {(genie: Genie) => void} listener
 */
export function watchGenie(element, genie, listener) {
  watch(element, genieQuery(genie), (result) => {
    if ("value" in result && result.value) listener(result.value);
  });
}

/**
 * Builds an element that `draw` fills now, and again whenever the Genie changes.
 * @param {Genie} genie
 * @param {(genie: Genie) => Child} draw
 * @param {"div" | "span"} [tag]
 */
export function followGenie(genie, draw, tag = "div") {
  const element = h(tag, { class: "live" }, draw(latest(genie)));
  watchGenie(element, genie, (current) => redraw(element, draw(current)));
  return element;
}

/**
 * Builds an element as `live` does, for an answer whose wording also depends on a Genie's settings.
 * @template Value
 * @param {Genie} genie
 * @param {Query<Value>} query
 * @param {(genie: Genie, value: Value) => Child} draw
 */
export function liveWithGenie(genie, query, draw) {
  const element = live(query, (value) => draw(latest(genie), value));
  watchGenie(element, genie, (current) => {
    const value = peek(query);
    if (value !== undefined) redraw(element, draw(current, value));
  });
  return element;
}
