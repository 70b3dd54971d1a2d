// The rows of a list that are ticked, on any of its pages, and the bar that acts on them.

import { fill, h } from "../../common/dom.js";
import { button } from "./controls.js";

/** @template Row */
export class Selection {
  #options;
  /** @type {Map<string, Row>} */
  #chosen = new Map();
  /** @type {Row[]} */
  #page = [];
  /** @type {Map<string, HTMLInputElement>} */
  #boxes = new Map();
  #couldSelectMore = false;
  #hasEverything = false;

  #pageBox = h("input", {
    type: "checkbox",
    "aria-label": "Select this page",
    onchange: () => this.#choose(this.#page, this.#pageBox.checked),
  });
  #tally = h("span", { role: "status" });
  #everything = button("Select all that match", () => this.#chooseEverything());
  #clear = button("Clear", () => this.clear(), { name: "Clear the selection" });
  #actions = h("div", { class: "selection-actions" });
  bar = h(
    "div",
    { class: "selection", hidden: true },
    h("label", { class: "tick" }, this.#pageBox, this.#tally),
    this.#everything,
    this.#clear,
    this.#actions,
  );

  /**
   * @param {object} options
   * @param {(row: Row) => string} options.keyOf
   * @param {() => Promise<Row[] | undefined>} options.readEverything
   * @param {Record<string, (rows: Row[]) => unknown>} options.actions By their labels.
   */
  constructor(options) {
    this.#options = options;
    const actions = Object.entries(options.actions).map(([label, act]) =>
      button(label, () => act([...this.#chosen.values()]), { name: `${label} selected` }),
    );
    fill(this.#actions, ...actions);
  }

  /**
   * @param {Row[]} rows
   * @param {boolean} hasOtherPages
   */
  showPage(rows, hasOtherPages) {
    this.#page = rows;
    this.#couldSelectMore = hasOtherPages;
    this.#boxes.clear();
    const { keyOf } = this.#options;
    const stillChosen = rows.filter((row) => this.#chosen.has(keyOf(row)));
    if (stillChosen.length < rows.length) this.#hasEverything = false;
    // A chosen row that isn't on the only page no longer exists.
    if (!hasOtherPages) this.#chosen.clear();
    this.#choose(stillChosen, true);
  }

  /**
   * @param {Row} row
   * @param {string} name
   */
  tick(row, name) {
    const key = this.#options.keyOf(row);
    const box = h("input", {
      type: "checkbox",
      "aria-label": `Select ${name}`,
      checked: this.#chosen.has(key),
    });
    box.addEventListener("change", () => this.#choose([row], box.checked));
    this.#boxes.set(key, box);
    return h("label", { class: "tick" }, box);
  }

  clear() {
    this.#choose([...this.#chosen.values()], false);
  }

  /** They are read now, so that nobody who arrives later is acted on unseen. */
  async #chooseEverything() {
    const rows = await this.#options.readEverything();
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
    for (const [key, box] of this.#boxes) box.checked = this.#chosen.has(key);
    this.#pageBox.checked = here > 0 && here === this.#page.length;
    this.#pageBox.indeterminate = here > 0 && here < this.#page.length;
    const words = size > 0 ? `${size.toLocaleString()} selected` : "Select this page";
    if (this.#tally.textContent !== words) fill(this.#tally, words);
    this.bar.hidden = this.#page.length === 0;
    this.bar.classList.toggle("in-use", size > 0);
    this.#actions.hidden = this.#clear.hidden = size === 0;
    this.#everything.hidden = size === 0 || this.#hasEverything || !this.#couldSelectMore;
    if (this.bar.contains(focused) && focused?.closest("[hidden]")) this.#pageBox.focus();
  }
}
