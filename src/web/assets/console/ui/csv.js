// Saving a list as a file that a spreadsheet shows as it is.

import { h } from "../../common/dom.js";
import { count } from "../words.js";
import { button } from "./controls.js";
import { readWithProgress } from "./progress.js";
import { toast } from "./toast.js";

/** @import { List } from "./list.js" */
/** @typedef {string | number | null | undefined} Cell */

/** Without it, Excel reads the file in the system's own code page. */
const BYTE_ORDER_MARK = "\ufeff";
/** Where semicolons separate cells, a formula can also start in the middle of one of ours. */
const FORMULA_START = /(^|[;\t\r\n])(?=[\s\p{C}"]*[=+\-@＝＋－＠])/gu;
/** Such as 007, 1e5, 3/4, (5), March 1 and TRUE. */
const VALUE_LIKE = /^(?!.*@)(\P{L}|\p{L}+[\s./-]*\p{N}|(true|false)\s*$)/iu;

/**
 * An apostrophe stops a formula. A tab, which doesn't show, stops a conversion to a number or date.
 * @param {Cell} cell
 */
function asText(cell) {
  const inert = String(cell ?? "").replace(FORMULA_START, "$1'");
  const text = !inert.startsWith("'") && VALUE_LIKE.test(inert) ? `\t${inert}` : inert;
  return `"${text.replaceAll('"', '""')}"`;
}

/**
 * @template Row
 * @param {List<Row>} list
 * @param {string} fileName
 * @param {Record<string, (row: Row) => Cell>} columns By their headings.
 */
export function exportButton(list, fileName, columns) {
  async function save() {
    const rows = await readWithProgress(list, "Exporting");
    if (!rows) return;
    const readers = Object.values(columns);
    const table = [Object.keys(columns), ...rows.map((row) => readers.map((read) => read(row)))];
    const lines = table.map((cells) => `${cells.map(asText).join(",")}\r\n`);
    const file = new Blob([BYTE_ORDER_MARK, lines.join("")], { type: "text/csv;charset=utf-8" });
    const href = URL.createObjectURL(file);
    h("a", { href, download: fileName }).click();
    // Some browsers read it only once the owner has agreed to the download.
    setTimeout(() => URL.revokeObjectURL(href), 60_000);
    toast(`Exported ${count(rows.length, "row")}`);
  }
  return button("Export", save, { symbol: "download", name: "Export as CSV" });
}
