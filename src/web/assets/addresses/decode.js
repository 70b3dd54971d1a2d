// From a file's bytes to its text.

/** Stands for a letter whose encoding is unknown. An address that holds one is reported. */
export const UNREADABLE = "\ufffd";

const REMEDY = "Save it as “CSV UTF-8” and choose that file, or paste the addresses.";

/** @type {[signature: string, kind: string][]} */
const FORMATS = [
  ["PK\x03\x04", "a workbook or an archive, such as .xlsx, .ods or .numbers"],
  ["\xd0\xcf\x11\xe0", "an Office file, such as .xls"],
  ["%PDF-", "a PDF"],
  ["{\\rtf", "a rich-text document"],
];

/**
 * Reads UTF-8, and UTF-16 with or without a byte-order mark. A legacy code page doesn't say which
 * it is, so only its ASCII is kept: a guess could spell someone else's address.
 * @param {ArrayBuffer} bytes
 * @returns {string}
 */
export function decode(bytes) {
  const content = new Uint8Array(bytes);
  const start = String.fromCharCode(...content.subarray(0, 8));
  const format = FORMATS.find(([signature]) => start.startsWith(signature));
  if (format) throw new Error(`This is ${format[1]}, not a text file. ${REMEDY}`);

  const utf16 = utf16Order(content);
  const decoded = utf16 ? new TextDecoder(utf16).decode(content) : utf8OrAscii(content);
  // DOS tools end a file with Ctrl-Z.
  const text = decoded.endsWith("\x1a") ? decoded.slice(0, -1) : decoded;
  if (/[^\P{Cc}\s\x7f-\x9f]/u.test(text)) {
    throw new Error(`This isn't a text file in UTF-8 or UTF-16. ${REMEDY}`);
  }
  return text;
}

/**
 * Without a mark, the zero bytes of ASCII characters show the order; UTF-8 text has none.
 * @param {Uint8Array} content
 */
function utf16Order(content) {
  if (content[0] === 0xff && content[1] === 0xfe) return "utf-16le";
  if (content[0] === 0xfe && content[1] === 0xff) return "utf-16be";
  const zeros = [0, 0];
  content.forEach((byte, index) => {
    if (byte === 0) zeros[index % 2] += 1;
  });
  if (Math.max(...zeros) * 20 <= content.length) return null;
  return zeros[1] > zeros[0] ? "utf-16le" : "utf-16be";
}

/** @param {Uint8Array} content */
function utf8OrAscii(content) {
  try {
    return new TextDecoder("utf-8", { fatal: true }).decode(content);
  } catch {
    const marked = content[0] === 0xef && content[1] === 0xbb && content[2] === 0xbf;
    // 0xff is never UTF-8, so each such byte becomes one UNREADABLE.
    const ascii = content.subarray(marked ? 3 : 0).map((byte) => (byte < 0x80 ? byte : 0xff));
    return new TextDecoder().decode(ascii);
  }
}
