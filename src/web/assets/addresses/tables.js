// Finds the header rows, and the rows that belong to each.

import { isHeading, RANK, rankOf } from "./headings.js";

/** @import { Row } from "./rows.js" */
/** @typedef {{header: string[], rows: Row[]}} Table */

/** How far down a header is looked for. */
const MAX_TITLE_ROWS = 20;

/** @param {string} text */
export const hasAddress = (text) => text.includes("@");

/**
 * There are several tables where exports were pasted one under another. Without a header, there is
 * one, whose header is empty.
 * @param {Row[]} rows
 * @returns {{above: Row[], tables: Table[]}}
 */
export function findTables(rows) {
  const start = firstHeader(rows.slice(0, MAX_TITLE_ROWS));
  const tables = [{ header: rows[start]?.cells ?? [], rows: /** @type {Row[]} */ ([]) }];
  for (const row of rows.slice(start + 1)) {
    if (row.text === rows[start]?.text || isWhollyHeadings(row)) {
      tables.push({ header: row.cells, rows: [] });
    } else {
      tables[tables.length - 1].rows.push(row);
    }
  }
  return { above: rows.slice(0, Math.max(start, 0)), tables };
}

/** @param {Row[]} rows */
function firstHeader(rows) {
  const firstAddress = rows.findIndex((row) => hasAddress(row.text));
  const scores = rows.map((row, index) => {
    if (hasAddress(row.text)) return 0;
    const headings = row.cells.filter(isHeading).length;
    const namesEmail = row.cells.some((cell) => rankOf(cell) <= RANK.spare);
    // A title may hold an address, such as that of whoever made the export.
    if (firstAddress !== -1 && index > firstAddress) {
      return namesEmail && headings > 1 && isUnderTitle(rows.slice(0, index), row)
        ? headings + 1
        : 0;
    }
    if (namesEmail) return headings + 1;
    if (headsSeveralAddresses(row, rows[index + 1])) return headings + 0.75;
    const mentionsEmail = row.cells.some((cell) => rankOf(cell) === RANK.someEmail);
    return mentionsEmail || headings * 2 > filled(row).length ? headings + 0.5 : 0;
  });
  const best = Math.max(0, ...scores);
  return best > 0 ? scores.indexOf(best) : -1;
}

/**
 * @param {Row[]} above
 * @param {Row} header
 */
function isUnderTitle(above, header) {
  return (
    above.every((row) => !row.cells.some((cell) => rankOf(cell) === RANK.own)) &&
    filled(header).length > 1
  );
}

/**
 * Plain words above two columns of addresses are their headings, in whatever language.
 * @param {Row} row
 * @param {Row | undefined} next
 */
function headsSeveralAddresses({ cells }, next) {
  return (
    next?.cells.length === cells.length &&
    next.cells.filter(hasAddress).length > 1 &&
    cells.every((cell) => /^[^.<]+$/.test(cell))
  );
}

/** @param {Row} row */
function isWhollyHeadings(row) {
  return (
    !hasAddress(row.text) &&
    filled(row).every(isHeading) &&
    row.cells.some((cell) => rankOf(cell) === RANK.own)
  );
}

/** @param {Row} row */
function filled(row) {
  return row.cells.filter(Boolean);
}
