// This module tracks a list's selected rows across its pages, and draws the bar of bulk actions.

import { fill, h } from "../../common/dom.js";
import { button } from "./controls.js";

/** @import { Page } from "../listings.js" */

/** @template Row */
export class Selection {
  #options;
  /** @type {Map<string, Row>} */
  #chosen = new Map();
  /** @type {Row[]} */
  #page = [];
  /** @type {Set<HTMLInputElement>} */
  #boxes = new Set();
  #couldSelectMore = false;
  #hasEverything = false;

  #pageBox = h("input", {
    type: "checkbox",
    "aria-label": "Select this page",
    onchange: () => this.#choose(this.#page, this.#pageBox.checked),
  });
  #countLabel = h("span", { role: "status" });
  #selectAll = button("Select all that match", () => this.#chooseEverything());
  #clear = button("Clear", () => this.clear(), { name: "Clear the selection" });
  #actions = h("div", { class: "selection-actions" });
  bar = h(
    "div",
    { class: "selection", hidden: true },
    h("label", { class: "tick" }, this.#pageBox, this.#countLabel),
    this.#selectAll,
    this.#clear,
    this.#actions,
  );

  /**
   * @param {object} options
   * @param {(row: Row) => string} options.keyOf
   * @param {() => Promise<Row[] | undefined>} options.readAll
   * @param {Record<string, (rows: Row[]) => unknown>} options.actions A map from each bulk action's
   *   button label to its handler.
   */
  constructor(options) {
    this.#options = options;
    const actions = Object.entries(options.actions).map(([label, act]) =>
      button(label, () => act([...this.#chosen.values()]), { name: `${label} selected` }),
    );
    fill(this.#actions, ...actions);
  }

  /**
   * Updates the selection after the list draws a page. Rows that are still listed stay selected.
   * @param {Page<Row>} page
   * @param {boolean} isOnlyPage
   * @param {Page<Row>} [before] The same page as it was drawn last time.
   */
  showPage({ rows, next }, isOnlyPage, before) {
    const { keyOf } = this.#options;
    this.#page = rows;
    this.#couldSelectMore = !isOnlyPage;
    for (const box of this.#boxes) if (!box.isConnected) this.#boxes.delete(box);
    const stillChosen = rows.filter((row) => this.#chosen.has(keyOf(row)));
    if (stillChosen.length < rows.length) this.#hasEverything = false;
    if (isOnlyPage) this.#chosen.clear();
    const gone = removedKeys(before?.rows.map(keyOf) ?? [], rows.map(keyOf), next !== null);
    for (const key of gone) this.#chosen.delete(key);
    this.#choose(stillChosen, true);
  }

  /**
   * @param {Row} row
   * @param {string} name
   */
  checkbox(row, name) {
    const value = this.#options.keyOf(row);
    const box = h("input", { type: "checkbox", value, "aria-label": `Select ${name}` });
    box.checked = this.#chosen.has(value);
    box.addEventListener("change", () => this.#choose([row], box.checked));
    this.#boxes.add(box);
    return h("label", { class: "tick" }, box);
  }

  /** @param {Row[]} rows */
  deselect(rows) {
    this.#choose(rows, false);
  }

  clear() {
    this.deselect([...this.#chosen.values()]);
  }

  /** Fetches and selects every row that matches the list's filters now, but no row added later. */
  async #chooseEverything() {
    const rows = await this.#options.readAll();
    if (!rows) return;
    this.#chosen.clear();
    this.#hasEverything = true;
    this.#choose(rows, true);
  }

  /**
   * @param {Row[]} rows
   * @param {boolean} isChosen
   */
  #choose(rows, isChosen) {
    for (const row of rows) {
      if (isChosen) this.#chosen.set(this.#options.keyOf(row), row);
      else this.#chosen.delete(this.#options.keyOf(row));
    }
    this.#hasEverything &&= isChosen;
    this.#draw();
  }

  #draw() {
    const { size } = this.#chosen;
    const focused = document.activeElement;
    const here = this.#page.filter((row) => this.#chosen.has(this.#options.keyOf(row))).length;
    for (const box of this.#boxes) box.checked = this.#chosen.has(box.value);
    this.#pageBox.checked = here > 0 && here === this.#page.length;
    this.#pageBox.indeterminate = here > 0 && here < this.#page.length;
    const words = size > 0 ? `${size.toLocaleString()} selected` : "Select this page";
    if (this.#countLabel.textContent !== words) fill(this.#countLabel, words);
    this.bar.hidden = this.#page.length === 0;
    this.bar.classList.toggle("in-use", size > 0);
    this.#actions.hidden = this.#clear.hidden = size === 0;
    this.#selectAll.hidden = size === 0 || this.#hasEverything || !this.#couldSelectMore;
    if (this.bar.contains(focused) && focused?.closest("[hidden]")) this.#pageBox.focus();
  }
}

/**
 * Returns the keys that have left a list, given one page's keys before and after it was read again.
 * Keys that are missing from the end of the page don't count if new rows have pushed them on to the
 * next page.
 * @param {string[]} before
 * @param {string[]} after
 * @param {boolean} hasNextPage
 */
function removedKeys(before, after, hasNextPage) {
  const lastKept = before.findLastIndex((key) => after.includes(key));
  const werePushed = hasNextPage && (lastKept < 0 || before[lastKept] === after.at(-1));
  return before
    .slice(0, werePushed ? lastKept + 1 : undefined)
    .filter((key) => !after.includes(key));
}
