// From text to rows of cells. Unlike strict CSV, a stray quotation mark is kept as text.

/**
 * @typedef {object} Row
 * @property {number} number As a spreadsheet counts it, from 1.
 * @property {string} text
 * @property {string[]} cells
 */

/** On a tie the earlier wins, as a comma is the likeliest to be part of a cell. */
const SEPARATORS = ["\t", ";", ","];
const SAMPLE_LINES = 200;
/** Empty cells, a ruled line, or the fence around text copied from a chat. */
const BLANK = /^(?:[\s\p{Cf}",;|:-]*|```\w*)$/u;

/**
 * The rows that aren't blank.
 * @param {string} source
 * @returns {Row[]}
 */
export function splitRows(source) {
  const text = source
    .replace(/\r\n?|[\u0085\u2028\u2029]/g, "\n")
    .replace(/^\ufeff+/gm, "")
    .replace(/[\p{Zs}]/gu, " ");
  const declared = /^"?sep=([\t,;|:^~])"?[\t,; ]*(?:\n|$)/i.exec(text);
  const body = text.slice(declared?.[0].length);
  return scan(body, declared?.[1] ?? detectSeparator(body)).filter(({ text }) => !BLANK.test(text));
}

/** @param {string} text */
function detectSeparator(text) {
  const lines = text.split("\n", SAMPLE_LINES);
  const sample = lines.join("\n");
  // A bar may be part of an address, so it counts only where a header has it too.
  const barred = lines.some((line) => line.includes("|") && !line.includes("@"));
  const candidates = barred ? [...SEPARATORS, "|"] : SEPARATORS;
  const rowsSplit = candidates.map(
    (separator) => scan(sample, separator).filter(({ cells }) => cells.length > 1).length,
  );
  return candidates[rowsSplit.indexOf(Math.max(...rowsSplit))];
}

/**
 * @param {string} text
 * @param {string} separator
 */
function scan(text, separator) {
  const ends = `\\n${separator}`;
  const quoted = ` *"([^"]*(?:""[^"]*)*)" *(?=[${ends}]|$)`;
  // The separator in `"Last, First" <address>` or in `<broken,address>` ends no cell.
  const plain = `(?:"[^"\\n]*(?:""[^"\\n]*){0,8}"(?= *[<,;\\t\\n])|<[^<>\\n\\t]*>|[^${ends}])*`;
  const cell = new RegExp(`${quoted}|${plain}`, "y");
  /** @type {Row[]} */
  const rows = [];
  while (cell.lastIndex < text.length) {
    const start = cell.lastIndex;
    const cells = [];
    do {
      const [whole, inQuotes] = cell.exec(text) ?? [""];
      // A leading line break stays: it shows that a stray quotation mark took in the next row.
      cells.push((inQuotes?.replaceAll('""', '"') ?? whole).replace(/^ +/, "").trimEnd());
    } while (text[cell.lastIndex++] === separator);
    rows.push({
      number: rows.length + 1,
      text: text.slice(start, cell.lastIndex - 1).trim(),
      cells,
    });
  }
  return rows;
}
