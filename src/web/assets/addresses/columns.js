// Chooses which cells of a table's rows name the people to invite.

import { RANK, rankOf } from "./headings.js";
import { readList } from "./list.js";
import { REASONS } from "./reasons.js";
import { hasAddress } from "./tables.js";

/** @import { Finding } from "./mailbox.js" */
/** @import { Row } from "./rows.js" */
/** @import { Table } from "./tables.js" */
/** @typedef {(row: Row) => Finding[]} RowReader */

/**
 * @param {Table} table
 * @returns {RowReader}
 */
export function readerFor(table) {
  if (table.header.length > 1) return byHeader(table);
  // Under a lone "Email", a separator starts no column.
  const alone = table.header.length === 1 && rankOf(table.header[0]) === RANK.own;
  return alone ? asList : byShape(table.rows);
}

/** @type {RowReader} */
function asList({ cells, text }) {
  return readList(cells.length === 1 ? cells[0] : text);
}

/**
 * @param {Table} table
 * @returns {RowReader}
 */
function byHeader({ header, rows }) {
  const columns = header.map((heading, index) => ({
    index,
    rank: rankOf(heading),
    used: rows.some(({ cells }) => hasAddress(cells[index] ?? "")),
  }));
  const candidates = columns
    .filter(({ rank, used }) => used || rank === RANK.own)
    .sort((a, b) => a.rank - b.rank);
  if (candidates.length === 0) return byShape(rows);
  const [best, second] = candidates;
  if (best.rank > RANK.spare && best.rank === second?.rank) return refuse(REASONS.whichColumn);
  const own = candidates.filter((column) => column === best || column.rank <= RANK.spare);
  const narrowest = rows.reduce((least, { cells }) => Math.min(least, cells.length), Infinity);

  return ({ cells, text }) => {
    // An unquoted separator moves a neighbour's address, or half of one, into the column.
    const shifted =
      cells.slice(header.length).some(Boolean) ||
      (second && cells.length > Math.max(header.length, narrowest));
    if (shifted) return [{ text, reason: REASONS.shifted }];
    if (cells.some((cell) => holdsRows(cell, header.length))) {
      return [{ text, reason: REASONS.swallowed }];
    }
    const cell = own.map(({ index }) => cells[index]).find(Boolean);
    if (!cell) return [{ text, reason: REASONS.emptyColumn(header[best.index]) }];
    return readCell(cell, text);
  };
}

/**
 * With no header, rows that are mostly of one width are a table, and any others are lists.
 * @param {Row[]} rows
 * @returns {RowReader}
 */
function byShape(rows) {
  const addressed = rows.filter(({ text }) => hasAddress(text));
  const widths = addressed.map(({ cells }) => cells.length).sort((a, b) => a - b);
  const width = widths[widths.length >> 1];
  const regular = addressed.filter(({ cells }) => cells.length === width);
  if (regular.length < 2 || regular.length * 2 <= addressed.length || width === 1) return asList;

  const columns = Array.from({ length: width }, (_, index) => {
    const cells = regular.map((row) => row.cells[index]).filter(Boolean);
    return { filled: cells.length, addresses: cells.filter(hasAddress).length };
  });
  const holdsAddresses = columns.map(
    ({ filled, addresses }) => addresses > 0 && addresses * 2 >= filled,
  );
  const hasDetails = columns.some(({ filled, addresses }) => filled > 0 && addresses === 0);
  if (hasDetails && holdsAddresses.filter(Boolean).length > 1) return refuse(REASONS.whichColumn);

  return (row) => {
    if (row.cells.length !== width) return asList(row);
    const mentionsAnother =
      row.cells.filter(hasAddress).length > 1 &&
      row.cells.some((cell, index) => hasAddress(cell) && !holdsAddresses[index]);
    if (mentionsAnother) return [{ text: row.text, reason: REASONS.whichColumn }];
    const findings = row.cells.flatMap((cell, index) =>
      hasAddress(cell) || (cell && holdsAddresses[index]) ? readCell(cell, row.text) : [],
    );
    return findings.length > 0 ? findings : [{ text: row.text, reason: REASONS.missing }];
  };
}

/**
 * A cell with no address is shown with its row, which says whose it is.
 * @param {string} cell
 * @param {string} rowText
 * @returns {Finding[]}
 */
function readCell(cell, rowText) {
  return /@|%40/.test(cell) ? readList(cell) : [{ text: rowText, reason: REASONS.missing }];
}

/**
 * @param {string} cell
 * @param {number} width
 */
function holdsRows(cell, width) {
  const [, ...lines] = cell.split("\n");
  return lines.some((line) => hasAddress(line) && line.split(/[,;\t]/).length >= width);
}

/**
 * @param {string} reason
 * @returns {RowReader}
 */
function refuse(reason) {
  return ({ text }) => [{ text, reason }];
}
