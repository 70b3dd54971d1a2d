// A dialog for long work, which Stop or closing it ends.

import { fill, h } from "../../common/dom.js";
import { count } from "../words.js";
import { button } from "./controls.js";
import { openDialog } from "./dialog.js";

/** @import { List } from "./list.js" */

/** @param {string} title */
export function progressDialog(title) {
  const stopping = new AbortController();
  const bar = h("progress", { "aria-label": title });
  const words = h("p", { class: "muted" }, "Starting…");
  const stop = button("Stop", () => stopping.abort());
  const body = h("div", { class: "stack" }, bar, words, h("div", { class: "buttons" }, stop));
  const dialog = openDialog({ title }, body);
  dialog.addEventListener("close", () => stopping.abort());

  return {
    signal: stopping.signal,
    close: () => dialog.close(),
    /**
     * @param {string} text
     * @param {number} [fraction]
     */
    tell(text, fraction) {
      fill(words, text);
      if (fraction !== undefined) bar.value = fraction;
    },
  };
}

/**
 * Every row that matches, or nothing if the owner stops it.
 * @template Row
 * @param {List<Row>} list
 * @param {string} title
 */
export async function readWithProgress(list, title) {
  const { signal, tell, close } = progressDialog(title);
  signal.addEventListener("abort", close);
  try {
    return await list.everything({
      signal,
      onProgress: (rows) => tell(`${count(rows, "row")} read`),
    });
  } catch (error) {
    if (!signal.aborted) throw error;
  } finally {
    close();
  }
}
