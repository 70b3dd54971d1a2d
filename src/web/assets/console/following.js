// Parts of a page that keep up with the open Genie, each time that it is read again.

import { fill, h } from "../common/dom.js";

/** @import { Child } from "../common/dom.js" */
/** @import { Genie } from "./types.js" */

/** @type {Map<Element, (genie: Genie) => void>} */
const followers = new Map();
/** @type {Genie | undefined} */
let latest;

/** @param {Genie} genie */
export function announce(genie) {
  latest = genie;
  for (const [element, update] of followers) {
    if (element.isConnected) update(genie);
    else followers.delete(element);
  }
}

/**
 * Replaces its content only when that differs, so as not to take away the focus.
 * @param {Genie} genie
 * @param {(genie: Genie) => Child} draw
 */
export function following(genie, draw) {
  const element = h("div", { class: "following" }, draw(latest?.id === genie.id ? latest : genie));
  followers.set(element, (fresh) => {
    const next = h("div", { class: "following" }, draw(fresh));
    if (!next.isEqualNode(element)) fill(element, ...next.childNodes);
  });
  return element;
}
