// This module draws a searchable list one page at a time, so it stays fast however many rows exist.

import { fill, h } from "../../common/dom.js";
import { PAGE_SIZE } from "../listings.js";
import { watch } from "../store.js";
import { button } from "./controls.js";
import { saveFocus } from "./focus.js";
import { redraw, watchGenie } from "./live.js";
import { emptyState, errorState, loadingState } from "./states.js";

/** @import { Page, Source, ReadAllOptions } from "../listings.js" */
/** @import { Result } from "../store.js" */
/** @import { Genie } from "../types.js" */
/** @import { Explanation } from "./states.js" */

const DEBOUNCE_MS = 250;

/** @type {Explanation} */
const NO_MATCH = { symbol: "search", title: "No matches", lead: "Try a shorter search." };

/** @template Row */
export class List {
  element = h("div", { class: "list", tabindex: -1 });
  search = "";
  #options;
  #rows = h("ul", { class: "rows" });
  #pager = h("div", { class: "pager" });
  /**
   * This stack holds the pagination cursor of each page after the first, up to the page on screen.
   * @type {string[]}
   */
  #cursors = [];
  /** @type {Page<Row> | undefined} */
  #page;
  /**
   * This maps each row on screen, as JSON, to its element.
   * @type {Map<string, HTMLElement>}
   */
  #drawn = new Map();
  #stopWatching = () => {};

  /**
   * @param {object} options
   * @param {Source<Row>} options.source
   * @param {(row: Row) => HTMLElement} options.draw
   * @param {Explanation | (() => Explanation)} options.empty
   * @param {Genie} [options.genie] The rows are drawn again whenever this Genie changes.
   * @param {(page: Page<Row>, isOnlyPage: boolean, before?: Page<Row>) => void} [options.onPage] Is
   *   called after a page is drawn. `before` is the same page's earlier content, if it had any.
   * @param {() => void} [options.onReset] Is called when the search or the source changes.
   */
  constructor(options) {
    this.#options = options;
    fill(this.element, loadingState());
    this.#open([]);
    if (options.genie) watchGenie(this.element, options.genie, () => this.#draw());
  }

  /** Goes to the first page, where new rows appear. */
  showFirstPage() {
    if (this.#cursors.length > 0) this.#open([]);
  }

  /**
   * Switches the list to another source of rows, and keeps the current search text.
   * @param {Source<Row>} source
   * @param {Explanation | (() => Explanation)} empty
   */
  switchTo(source, empty) {
    this.#options = { ...this.#options, source, empty };
    this.#reset();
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
      this.#reset();
    };
    let timer = 0;
    input.addEventListener("input", () => {
      clearTimeout(timer);
      timer = window.setTimeout(search, DEBOUNCE_MS);
    });
    return input;
  }

  #reset() {
    this.#open([]);
    this.#options.onReset?.();
  }

  /**
   * @param {string[]} cursors
   * @param {() => void} [onOpen] Is called once, when the page has first been drawn.
   */
  #open(cursors, onOpen) {
    this.#stopWatching();
    this.#cursors = cursors;
    this.#page = undefined;
    this.element.ariaBusy = "true";
    const query = this.#options.source.page(cursors.at(-1), this.search);
    this.#stopWatching = watch(this.element, query, (result) => {
      const isFirst = !this.#page;
      this.#receive(result);
      if (isFirst) onOpen?.();
    });
  }

  /** @param {Result<Page<Row>>} result */
  #receive(result) {
    const before = this.#page;
    this.#page = "value" in result ? result.value : undefined;
    // If a later page is empty, its rows have been deleted, so the list steps back one page.
    if (this.#page?.rows.length === 0 && this.#cursors.length > 0) {
      this.#options.onPage?.(this.#page, false, before);
      return this.#open(this.#cursors.slice(0, -1));
    }
    this.element.ariaBusy = null;
    if ("error" in result) {
      redraw(
        this.element,
        errorState(result.error, () => this.#open(this.#cursors)),
      );
    } else this.#draw();
    const isOnlyPage = this.#page?.next === null && this.#cursors.length === 0;
    this.#options.onPage?.(
      this.#page ?? { rows: [], next: null },
      isOnlyPage,
      this.#page && before,
    );
  }

  #draw() {
    if (!this.#page) return;
    const { rows, next } = this.#page;
    const { empty } = this.#options;
    if (rows.length === 0) {
      const explanation = typeof empty === "function" ? empty() : empty;
      redraw(this.element, emptyState(this.search ? NO_MATCH : explanation));
      return;
    }
    const restoreFocus = saveFocus();
    if (this.#rows.parentElement !== this.element) fill(this.element, this.#rows);
    this.#drawRows(rows);
    if (next || this.#cursors.length > 0) this.#drawPager(rows.length, next);
    else this.#pager.remove();
    restoreFocus();
  }

  /**
   * Draws the rows, and leaves each one that hasn't changed in place. That keeps the keyboard
   * focus, any selected text and the scroll position.
   * @param {Row[]} rows
   */
  #drawRows(rows) {
    const before = this.#drawn;
    this.#drawn = new Map(
      rows.map((row) => {
        const [json, fresh] = [JSON.stringify(row), this.#options.draw(row)];
        const old = before.get(json);
        return [json, old?.isEqualNode(fresh) ? old : fresh];
      }),
    );
    for (const [json, old] of before) if (this.#drawn.get(json) !== old) old.remove();
    [...this.#drawn.values()].forEach((element, index) => {
      const occupant = this.#rows.children[index] ?? null;
      if (occupant !== element) this.#rows.insertBefore(element, occupant);
    });
  }

  /**
   * @param {number} shown
   * @param {string | null} next
   */
  #drawPager(shown, next) {
    const skipped = this.#cursors.length * PAGE_SIZE;
    const range = `Showing ${(skipped + 1).toLocaleString()}–${(skipped + shown).toLocaleString()}`;
    const back = button("Previous", () => this.#turnTo(this.#cursors.slice(0, -1)));
    const forward = button("Next", () => {
      if (this.#page?.next) this.#turnTo([...this.#cursors, this.#page.next]);
    });
    back.disabled = this.#cursors.length === 0;
    forward.disabled = !next;
    redraw(this.#pager, h("span", { class: "muted" }, range), back, forward);
    if (this.#pager.parentElement !== this.element) this.element.append(this.#pager);
  }

  /** @param {string[]} cursors */
  #turnTo(cursors) {
    this.#open(cursors, () =>
      this.element.querySelector("li")?.scrollIntoView({ block: "center" }),
    );
  }
}
