// This module shows a long task's progress in a dialog. Pressing Stop or closing it aborts the
// task.

import { fill, h } from "../../common/dom.js";
import { count } from "../words.js";
import { button } from "./controls.js";
import { openDialog } from "./dialog.js";

/** @import { Source } from "../listings.js" */

/** @param {string} title */
export function progressDialog(title) {
  const controller = new AbortController();
  const bar = h("progress", { "aria-label": title });
  const words = h("p", { class: "muted" }, "Starting…");
  const stop = button("Stop", () => controller.abort());
  const body = h("div", { class: "stack" }, bar, words, h("div", { class: "buttons" }, stop));
  const dialog = openDialog({ title }, body);
  dialog.addEventListener("close", () => controller.abort());

  return {
    signal: controller.signal,
    close: () => dialog.close(),
    /**
     * @param {string} text
     * @param {number} [fraction]
     */
    showProgress(text, fraction) {
      fill(words, text);
      if (fraction !== undefined) bar.value = fraction;
    },
  };
}

/**
 * Fetches all of a list's matching rows behind a progress dialog. Returns undefined if cancelled.
 * @template Row
 * @param {Pick<Source<Row>, "readAll">} list
 * @param {string} title
 */
export async function readWithProgress(list, title) {
  const { signal, showProgress, close } = progressDialog(title);
  signal.addEventListener("abort", close);
  try {
    return await list.readAll({
      signal,
      onProgress: (rows) => showProgress(`${count(rows, "row")} read`),
    });
  } catch (error) {
    if (!signal.aborted) throw error;
  } finally {
    close();
  }
}
