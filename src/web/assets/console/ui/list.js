// A list that draws one page at a time, however many rows there are.

import { fill, h } from "../../common/dom.js";
import { PAGE_SIZE, pageOf } from "../listings.js";
import { button } from "./controls.js";
import { emptyState, errorState, loadingState } from "./states.js";
import { toast } from "./toast.js";

/** @import { Page, Source } from "../listings.js" */
/** @import { Explanation } from "./states.js" */

/** @type {Explanation} */
const NO_MATCH = { symbol: "search", title: "No matches", lead: "Try a shorter search." };

/** @template Row */
export class List {
  element = h("div", { class: "list", tabindex: -1 });
  #options;
  /**
   * The cursor of each page up to the one shown.
   * @type {string[]}
   */
  #trail = [];
  #query = "";
  /** @type {(row: Row) => string} */
  #textOf = () => "";
  /** @type {Promise<Row[]> | undefined} */
  #everything;
  #latestLoad = 0;

  /**
   * @param {object} options
   * @param {Source<Row>} options.source
   * @param {(row: Row) => HTMLElement} options.draw
   * @param {Explanation} options.empty
   */
  constructor(options) {
    this.#options = options;
    fill(this.element, loadingState());
    this.#load();
  }

  /**
   * Tells of a change to a row, and reads the same page again.
   * @param {string} message
   */
  changed(message) {
    toast(message);
    this.#reload();
  }

  /**
   * Tells of new rows, and goes to the first page, where they are.
   * @param {string} message
   */
  added(message) {
    this.#trail = [];
    this.changed(message);
  }

  /**
   * The API has no search, so the first keystroke reads the whole listing.
   * @param {string} label
   * @param {(row: Row) => string} textOf
   */
  searchBox(label, textOf) {
    const input = h("input", { type: "search", placeholder: label, "aria-label": label });
    this.#textOf = textOf;
    input.addEventListener("input", () => {
      this.#query = input.value.trim().toLowerCase();
      this.#trail = [];
      this.#load();
    });
    return input;
  }

  #reload() {
    this.#everything = undefined;
    return this.#load();
  }

  /** @returns {Promise<void>} */
  async #load() {
    const load = ++this.#latestLoad;
    this.element.ariaBusy = "true";
    try {
      const page = await this.#read();
      if (load !== this.#latestLoad) return;
      // The last row of the last page has just been removed.
      if (page.rows.length === 0 && this.#trail.pop()) return this.#load();
      this.#show(...this.#draw(page));
    } catch (error) {
      if (load === this.#latestLoad) this.#show(errorState(error, () => this.#reload()));
    }
  }

  async #read() {
    const { source } = this.#options;
    const cursor = this.#trail.at(-1);
    if (source.page && !this.#query) return source.page(cursor);
    this.#everything ??= source.everything();
    const matches = (/** @type {Row} */ row) =>
      this.#textOf(row).toLowerCase().includes(this.#query);
    return pageOf((await this.#everything).filter(matches), cursor);
  }

  /** @param {Page<Row>} page */
  #draw({ rows, next }) {
    if (rows.length === 0) return [emptyState(this.#query ? NO_MATCH : this.#options.empty)];
    const list = h("ul", { class: "rows" }, ...rows.map(this.#options.draw));
    return next || this.#trail.length > 0 ? [list, this.#pager(rows.length, next)] : [list];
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

  /** @param {Node[]} content */
  #show(...content) {
    const restoreFocus = holdFocus(this.element);
    fill(this.element, ...content);
    this.element.ariaBusy = null;
    restoreFocus();
  }
}

/**
 * Notes where the focus is in a list. The result puts it on the same control after a redraw or,
 * if that has gone, on the row that took its place.
 * @param {HTMLElement} list
 */
function holdFocus(list) {
  const focused = document.activeElement;
  if (!focused || !list.contains(focused)) return () => {};
  const nameOf = (/** @type {Element} */ control) => control.ariaLabel ?? control.textContent;
  const position = [...list.querySelectorAll("li")].findIndex((row) => row.contains(focused));

  return () => {
    const rows = list.querySelectorAll("li");
    const row = rows[Math.min(position, rows.length - 1)];
    const controls = [...(row ?? list).querySelectorAll("button")].filter((one) => !one.disabled);
    const same = controls.find((control) => nameOf(control) === nameOf(focused));
    (same ?? controls[0] ?? list).focus({ preventScroll: true });
  };
}
