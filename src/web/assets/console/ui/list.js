// A list that draws one page at a time, however many rows there are.

import { fill, h } from "../../common/dom.js";
import { PAGE_SIZE } from "../listings.js";
import { button } from "./controls.js";
import { holdFocus } from "./focus.js";
import { emptyState, errorState, loadingState } from "./states.js";
import { toast } from "./toast.js";

/** @import { Page, Source, WholeReading } from "../listings.js" */
/** @import { Explanation } from "./states.js" */
/** @typedef {(message?: string) => void} Changed Reloads a list after a change to its rows. */

const TYPING_PAUSE_MS = 250;

/** @type {Explanation} */
const NO_MATCH = { symbol: "search", title: "No matches", lead: "Try a shorter search." };

/** @template Row */
export class List {
  element = h("div", { class: "list", tabindex: -1 });
  search = "";
  #options;
  /**
   * The cursor of each page up to the one shown.
   * @type {string[]}
   */
  #trail = [];
  #latestLoad = 0;
  #shownJson = "";

  /**
   * @param {object} options
   * @param {Source<Row>} options.source
   * @param {(row: Row) => HTMLElement} options.draw
   * @param {Explanation} options.empty
   * @param {(rows: Row[], hasOtherPages: boolean) => void} [options.onPage] Before it is drawn.
   * @param {() => void} [options.onReset] After a change, a search or a new source.
   */
  constructor(options) {
    this.#options = options;
    fill(this.element, loadingState());
    this.#load();
  }

  /**
   * Tells of a change to a row, and reads the same page again.
   * @param {string} [message]
   */
  changed(message) {
    if (message) toast(message);
    this.#load();
    this.#options.onReset?.();
  }

  /**
   * Tells of new rows, and goes to the first page, where they are.
   * @param {string} [message]
   */
  added(message) {
    this.#trail = [];
    this.changed(message);
  }

  /**
   * Lists something else, under the same search.
   * @param {Source<Row>} source
   * @param {Explanation} empty
   */
  switchTo(source, empty) {
    this.#options = { ...this.#options, source, empty };
    this.added();
  }

  /**
   * Every row that matches, on any page.
   * @param {WholeReading} reading
   */
  everything(reading) {
    return this.#options.source.everything({ ...reading, search: this.search });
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
    let pause = 0;
    input.addEventListener("input", () => {
      clearTimeout(pause);
      pause = window.setTimeout(search, TYPING_PAUSE_MS);
    });
    return input;
  }

  /** Redraws only if the page has changed and nobody is in the middle of using it, and says if it did. */
  async refresh() {
    if (this.#isInUse()) return false;
    const load = this.#latestLoad;
    const page = await this.#read();
    const isNews = load === this.#latestLoad && JSON.stringify(page) !== this.#shownJson;
    if (!isNews || this.#isInUse()) return false;
    await this.#present(page);
    return true;
  }

  /** An open dialog counts, as a redraw would replace the element that it gives the focus back to. */
  #isInUse() {
    const text = getSelection();
    const hasSelectedText = text?.type === "Range" && this.element.contains(text.anchorNode);
    return this.element.ariaBusy || hasSelectedText || document.querySelector("dialog[open]");
  }

  #read() {
    return this.#options.source.page(this.#trail.at(-1), this.search);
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
    // The last row of the last page has just been removed.
    if (rows.length === 0 && this.#trail.pop()) return this.#load();
    const { draw, empty, onPage } = this.#options;
    const hasOtherPages = Boolean(next) || this.#trail.length > 0;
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
    const trail = this.#trail;
    const skipped = trail.length * PAGE_SIZE;
    const range = `Showing ${(skipped + 1).toLocaleString()}–${(skipped + shown).toLocaleString()}`;
    const back = button("Previous", () => this.#turnTo(trail.slice(0, -1)));
    const forward = button("Next", () => next && this.#turnTo([...trail, next]));
    back.disabled = trail.length === 0;
    forward.disabled = !next;
    return h("div", { class: "pager" }, h("span", { class: "muted" }, range), back, forward);
  }

  /** @param {string[]} trail */
  async #turnTo(trail) {
    this.#trail = trail;
    await this.#load();
    this.element.querySelector("li")?.scrollIntoView({ block: "center" });
  }

  /** @param {(Node | false)[]} content */
  #show(...content) {
    const restoreFocus = holdFocus(this.element);
    fill(this.element, ...content);
    this.element.ariaBusy = null;
    restoreFocus();
  }
}
