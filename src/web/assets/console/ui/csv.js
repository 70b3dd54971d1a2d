// This module exports a list as CSV, escaped so that a spreadsheet shows text literally.

import { h } from "../../common/dom.js";
import { count } from "../words.js";
import { button } from "./controls.js";
import { readWithProgress } from "./progress.js";
import { toast } from "./toast.js";

/** @import { Source } from "../listings.js" */
/** @typedef {string | number | null | undefined} Cell */

/** Without a byte order mark, Excel decodes a CSV file in the system's code page, not as UTF-8. */
const BYTE_ORDER_MARK = "\ufeff";
/**
 * This pattern finds where a spreadsheet could start a formula. That includes the middle of a cell,
 * because some locales split CSV cells at semicolons.
 */
const FORMULA_START = /(^|[;\t\r\n])(?=[\s\p{C}"]*[=+\-@＝＋－＠])/gu;
/** This matches text that a spreadsheet would convert to a value, like 007, March 1 or TRUE. */
const VALUE_LIKE = /^(?!.*@)(\P{L}|\p{L}+[\s./-]*\p{N}|(true|false)\s*$)/iu;

/**
 * Quotes a CSV cell so that a spreadsheet treats it as text. An apostrophe is put before a formula,
 * and an invisible tab before anything that would be converted to a number or a date.
 * @param {Cell} cell
 */
function asText(cell) {
  const inert = String(cell ?? "").replace(FORMULA_START, "$1'");
  const text = !inert.startsWith("'") && VALUE_LIKE.test(inert) ? `\t${inert}` : inert;
  return `"${text.replaceAll('"', '""')}"`;
}

/**
 * Writes a number bare, so that a spreadsheet can add it up, and anything else as text.
 * @param {Cell} cell
 */
const asCell = (cell) => (typeof cell === "number" ? String(cell) : asText(cell));

/**
 * Reads all of a source's rows behind a progress dialog, and saves them as a file.
 * @template Row
 * @param {Pick<Source<Row>, "readAll">} source
 * @param {string} fileName
 * @param {Record<string, (row: Row) => Cell>} columns Maps each column heading to its getter.
 */
export async function exportCsv(source, fileName, columns) {
  const rows = await readWithProgress(source, "Exporting");
  if (!rows) return;
  const readers = Object.values(columns);
  const table = [Object.keys(columns), ...rows.map((row) => readers.map((read) => read(row)))];
  const lines = table.map((cells) => `${cells.map(asCell).join(",")}\r\n`);
  const file = new Blob([BYTE_ORDER_MARK, lines.join("")], { type: "text/csv;charset=utf-8" });
  const href = URL.createObjectURL(file);
  h("a", { href, download: fileName }).click();
  // Revoking the blob URL is delayed, as some browsers read it only after the user confirms saving.
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
  toast(`Exported ${count(rows.length, "row")}`);
}

/** @param {() => Promise<void>} save */
export const exportButton = (save) =>
  button("Export", save, { symbol: "download", name: "Export as CSV" });
