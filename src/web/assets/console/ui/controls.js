import { h } from "../../common/dom.js";
import { icon } from "../../common/icons.js";
import { toastFailure } from "./toast.js";

/** @import { Child } from "../../common/dom.js" */
/** @import { IconName } from "../../common/icons.js" */

const AVATAR_TINTS = 4;

/**
 * @param {string} label
 * @param {() => unknown} act
 * @param {{tone?: "primary" | "danger" | "plain", symbol?: IconName, name?: string}} [options]
 * `name` is the accessible name, which lets a screen reader tell apart buttons with the same label.
 */
export function button(label, act, { tone = "plain", symbol, name } = {}) {
  const attributes = { type: "button", class: `button ${tone}`, "aria-label": name };
  return h("button", { ...attributes, onclick: oneAtATime(act) }, symbol && icon(symbol), label);
}

/**
 * @param {IconName} symbol
 * @param {string} label
 * @param {() => unknown} act
 * @param {string} [subject] The name of the item that the button acts on, for screen readers.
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
 * Builds an avatar from a name's initial, because the page may not load images from other origins.
 * @param {string} name
 */
export function avatar(name) {
  const letters = [...name];
  const tint = letters.reduce((sum, letter) => sum + letter.charCodeAt(0), 0) % AVATAR_TINTS;
  return h("span", { class: `avatar tint-${tint}`, "aria-hidden": "true" }, letters[0]);
}

/** @param {IconName} symbol */
export const iconAvatar = (symbol) => h("span", { class: "avatar" }, icon(symbol));

/**
 * @param {string} label
 * @param {Record<string, string>} options A map from each option's value to its label.
 * @param {(value: string) => void} onChange
 * @param {string} [chosen] The value that is selected at first. It defaults to the first option.
 */
export function segmentedControl(label, options, onChange, chosen = Object.keys(options)[0]) {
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
 * Builds a page's heading, and also sets the title of the browser tab.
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
 * @param {Child} title
 * @param {string} lead
 * @param {Child} content
 */
export function section(title, lead, content) {
  const head = h("div", {}, h("h2", {}, title), h("p", { class: "muted" }, lead));
  return h("section", {}, head, content);
}
