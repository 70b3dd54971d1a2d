// This module draws a searchable list one page at a time, so it stays fast however many rows exist.

import { fill, h } from "../../common/dom.js";
import { PAGE_SIZE } from "../listings.js";
import { button } from "./controls.js";
import { saveFocus } from "./focus.js";
import { emptyState, errorState, loadingState } from "./states.js";
import { toast } from "./toast.js";

/** @import { Page, Source, ReadAllOptions } from "../listings.js" */
/** @import { Explanation } from "./states.js" */
/** @typedef {(message?: string) => void} Changed Reloads a list and shows `message` as a toast. */

const DEBOUNCE_MS = 250;

/** @type {Explanation} */
const NO_MATCH = { symbol: "search", title: "No matches", lead: "Try a shorter search." };

/** @template Row */
export class List {
  element = h("div", { class: "list", tabindex: -1 });
  search = "";
  #options;
  /**
   * This stack holds the pagination cursor of each page after the first, up to the page on screen.
   * @type {string[]}
   */
  #cursors = [];
  #latestLoad = 0;
  #shownJson = "";

  /**
   * @param {object} options
   * @param {Source<Row>} options.source
   * @param {(row: Row) => HTMLElement} options.draw
   * @param {Explanation} options.empty
   * @param {(rows: Row[], hasOtherPages: boolean) => void} [options.onPage] Is called with each
   *   page's rows just before they are drawn.
   * @param {() => void} [options.onReset] Is called when the rows, the search or the source change.
   */
  constructor(options) {
    this.#options = options;
    fill(this.element, loadingState());
    this.#load();
  }

  /**
   * Reloads the current page after a row has changed, and shows `message` as a toast.
   * @param {string} [message]
   */
  changed(message) {
    if (message) toast(message);
    this.#load();
    this.#options.onReset?.();
  }

  /**
   * Reloads the list from its first page, where new rows appear, and shows `message` as a toast.
   * @param {string} [message]
   */
  added(message) {
    this.#cursors = [];
    this.changed(message);
  }

  /**
   * Switches the list to another source of rows, and keeps the current search text.
   * @param {Source<Row>} source
   * @param {Explanation} empty
   */
  switchTo(source, empty) {
    this.#options = { ...this.#options, source, empty };
    this.added();
  }

  /** @param {ReadAllOptions} [options] */
  readAll(options) {
    return this.#options.source.readAll({ ...options, search: this.search });
  }

  /** @param {string} label */
  searchBox(label) {
    const words = { placeholder: label, "aria-label": label };
    const input = h("input", { type: "search", maxlength: 200, ...words });
    const search = () => {
      if (input.value.trim() === this.search) return;
      this.search = input.value.trim();
      this.added();
    };
    let timer = 0;
    input.addEventListener("input", () => {
      clearTimeout(timer);
      timer = window.setTimeout(search, DEBOUNCE_MS);
    });
    return input;
  }

  /**
   * Refetches the current page, and redraws it if it has changed and the user isn't interacting
   * with the list. Returns whether it was redrawn.
   */
  async refresh() {
    if (this.#isInUse()) return false;
    const load = this.#latestLoad;
    const page = await this.#read();
    const hasChanged = load === this.#latestLoad && JSON.stringify(page) !== this.#shownJson;
    if (!hasChanged || this.#isInUse()) return false;
    await this.#present(page);
    return true;
  }

  /**
   * Returns whether a redraw now would disturb the user. An open dialog counts, because a redraw
   * would replace the button that gets the focus back when the dialog closes.
   */
  #isInUse() {
    const text = getSelection();
    const hasSelectedText = text?.type === "Range" && this.element.contains(text.anchorNode);
    return this.element.ariaBusy || hasSelectedText || document.querySelector("dialog[open]");
  }

  #read() {
    return this.#options.source.page(this.#cursors.at(-1), this.search);
  }

  /** @returns {Promise<void>} */
  async #load() {
    const load = ++this.#latestLoad;
    this.element.ariaBusy = "true";
    try {
      const page = await this.#read();
      if (load === this.#latestLoad) await this.#present(page);
    } catch (error) {
      if (load !== this.#latestLoad) return;
      this.#shownJson = "";
      this.#options.onPage?.([], false);
      this.#show(errorState(error, () => this.changed()));
    }
  }

  /** @param {Page<Row>} page */
  async #present(page) {
    const { rows, next } = page;
    // If a later page is empty, its rows have been deleted, so the list steps back one page.
    if (rows.length === 0 && this.#cursors.pop()) return this.#load();
    const { draw, empty, onPage } = this.#options;
    const hasOtherPages = Boolean(next) || this.#cursors.length > 0;
    this.#shownJson = JSON.stringify(page);
    onPage?.(rows, hasOtherPages);
    if (rows.length === 0) return this.#show(emptyState(this.search ? NO_MATCH : empty));
    const list = h("ul", { class: "rows" }, ...rows.map((row) => draw(row)));
    this.#show(list, hasOtherPages && this.#pager(rows.length, next));
  }

  /**
   * @param {number} shown
   * @param {string | null} next
   */
  #pager(shown, next) {
    const cursors = this.#cursors;
    const skipped = cursors.length * PAGE_SIZE;
    const range = `Showing ${(skipped + 1).toLocaleString()}–${(skipped + shown).toLocaleString()}`;
    const back = button("Previous", () => this.#turnTo(cursors.slice(0, -1)));
    const forward = button("Next", () => next && this.#turnTo([...cursors, next]));
    back.disabled = cursors.length === 0;
    forward.disabled = !next;
    return h("div", { class: "pager" }, h("span", { class: "muted" }, range), back, forward);
  }

  /** @param {string[]} cursors */
  async #turnTo(cursors) {
    this.#cursors = cursors;
    await this.#load();
    this.element.querySelector("li")?.scrollIntoView({ block: "center" });
  }

  /** @param {(Node | false)[]} content */
  #show(...content) {
    const restoreFocus = saveFocus(this.element);
    fill(this.element, ...content);
    this.element.ariaBusy = null;
    restoreFocus();
  }
}
