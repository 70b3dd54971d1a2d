// Sorts pasted text or a CSV into who will be invited and what needs mending.

import { readerFor } from "./columns.js";
import { REASONS } from "./reasons.js";
import { splitRows } from "./rows.js";
import { findTables, hasAddress } from "./tables.js";

/**
 * @typedef {object} Reading
 * @property {string[]} addresses Each once, in order, as the server spells it.
 * @property {number} repeats How many more times those addresses appeared.
 * @property {{row: number, text: string, reason: string}[]} bad A row may appear more than once.
 */

/**
 * What could be read two ways is reported, never guessed.
 * @param {string} text
 * @returns {Reading}
 */
export function readAddresses(text) {
  const { above, tables } = findTables(splitRows(text));
  const bad = above
    .filter((row) => hasAddress(row.text))
    .map((row) => ({ row: row.number, text: row.text, reason: REASONS.aboveHeader }));
  const found = [];
  for (const table of tables) {
    const read = readerFor(table);
    for (const row of table.rows) {
      for (const finding of read(row)) {
        if ("address" in finding) found.push(finding.address);
        else bad.push({ row: row.number, ...finding });
      }
    }
  }
  const addresses = [...new Set(found)];
  return { addresses, repeats: found.length - addresses.length, bad };
}
