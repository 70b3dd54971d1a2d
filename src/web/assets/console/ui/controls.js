import { h } from "../../common/dom.js";
import { icon } from "../../common/icons.js";
import { toastFailure } from "./toast.js";

/** @import { Child } from "../../common/dom.js" */
/** @import { IconName } from "../../common/icons.js" */

const AVATAR_TINTS = 4;

/**
 * @param {string} label
 * @param {() => unknown} act
 * @param {{tone?: "primary" | "danger" | "plain", symbol?: IconName, name?: string}} [look]
 *   `name` tells a screen reader which of several buttons with one label this is.
 */
export function button(label, act, { tone = "plain", symbol, name } = {}) {
  const attributes = { type: "button", class: `button ${tone}`, "aria-label": name };
  return h("button", { ...attributes, onclick: oneAtATime(act) }, symbol && icon(symbol), label);
}

/**
 * @param {IconName} symbol
 * @param {string} label
 * @param {() => unknown} act
 * @param {string} [subject] What it acts on, for a screen reader.
 */
export function iconButton(symbol, label, act, subject) {
  const name = subject ? `${label}: ${subject}` : label;
  const attributes = { type: "button", class: "icon-button", title: label, "aria-label": name };
  return h("button", { ...attributes, onclick: oneAtATime(act) }, icon(symbol));
}

/** @param {() => unknown} act */
function oneAtATime(act) {
  let busy = false;
  return async () => {
    if (busy) return;
    busy = true;
    try {
      await act();
    } catch (error) {
      toastFailure(error);
    }
    busy = false;
  };
}

/**
 * @param {string} text
 * @param {"neutral" | "good" | "warning" | "danger" | "accent"} [tone]
 */
export const badge = (text, tone = "neutral") => h("span", { class: `badge ${tone}` }, text);

/** @param {Child[]} words */
export const hint = (...words) => h("p", { class: "hint" }, ...words);

/**
 * An initial, as a picture would have to come from another origin.
 * @param {string} name
 */
export function avatar(name) {
  const letters = [...name];
  const tint = letters.reduce((sum, letter) => sum + letter.charCodeAt(0), 0) % AVATAR_TINTS;
  return h("span", { class: `avatar tint-${tint}`, "aria-hidden": "true" }, letters[0]);
}

/** @param {IconName} symbol */
export const medallion = (symbol) => h("span", { class: "avatar" }, icon(symbol));

/**
 * One choice of a few.
 * @param {string} label
 * @param {Record<string, string>} options Their labels, by value.
 * @param {(value: string) => void} onChange
 * @param {string} [chosen] The first by default.
 */
export function segments(label, options, onChange, chosen = Object.keys(options)[0]) {
  const segment = (/** @type {string} */ value) => {
    const attributes = { type: "radio", name: label, checked: value === chosen };
    return h(
      "label",
      {},
      h("input", { ...attributes, onchange: () => onChange(value) }),
      options[value],
    );
  };
  const group = { class: "segments", role: "radiogroup", "aria-label": label };
  return h("div", group, ...Object.keys(options).map(segment));
}

/**
 * @param {Element} nav
 * @param {string} href
 */
export function markCurrent(nav, href) {
  for (const link of nav.querySelectorAll("a")) {
    link.ariaCurrent = link.getAttribute("href") === href ? "page" : null;
  }
}

/**
 * Also names the browser's tab.
 * @param {string} title
 * @param {Child} lead
 * @param {Child} [aside]
 */
export function pageHeader(title, lead, aside) {
  document.title = `${title} · Genie Access`;
  const words = h("div", {}, h("h1", {}, title), h("p", { class: "muted" }, lead));
  return h("header", { class: "heading" }, words, aside);
}

/**
 * One part of a page of settings or steps.
 * @param {string} title
 * @param {string} lead
 * @param {Child} content
 */
export function section(title, lead, content) {
  const head = h("div", {}, h("h2", {}, title), h("p", { class: "muted" }, lead));
  return h("section", {}, head, content);
}
