import { h } from "../../common/dom.js";

/**
 * Builds a bar that shows how much of a limit is used, and turns red when nothing is left.
 * @param {number} spent
 * @param {number} limit
 * @param {string} label
 */
export function meter(spent, limit, label) {
  // A progress element ignores a maximum of 0, so a used-up limit is drawn as 1 of 1.
  const level = spent >= limit ? { class: "full", value: 1, max: 1 } : { value: spent, max: limit };
  return h("progress", { ...level, "aria-label": label });
}
