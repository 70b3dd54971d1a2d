// A line or a cell that may name several people, as in a mail's To field.

import { readMailbox } from "./mailbox.js";
import { REASONS } from "./reasons.js";

/** @import { Finding } from "./mailbox.js" */

const ENTRY = /(?:"[^"\n]*"(?= *<)|<[^<>\n]*>|\([^()@\n]*\)|[^,;\t\n，；、])+/g;

/** A comma typed for a dot, as in `ada,king@example.com` or `ada@example.co,uk`. */
const COMMA_IN_USER = /(?:^|[\s,;])[^\s,;@"<>\p{Lu}]+,[^\s,;@"<>]+@/u;
const COMMA_IN_DOMAIN = /@[^\s,;@"<>]+,[a-z]{2,3}(?:$|[\s,;])/;

/** An address that lost its at sign. */
const NEAR_ADDRESS = /\S\.[a-z]{2,}>?$|[＠<]/;

/**
 * @param {string} text
 * @returns {Finding[]}
 */
export function readList(text) {
  if (!/@|%40/.test(text)) return [{ text, reason: REASONS.missing }];
  const entries = Array.from(text.matchAll(ENTRY), (match) => ({
    text: match[0].trim(),
    start: match.index,
    end: match.index + match[0].length,
  })).filter((entry) => /[^\s"\p{Cf}]/u.test(entry.text));
  const addressed = entries.map((entry) => /@|^mailto:/i.test(entry.text));
  const namesOnePerson = !addressed[0] && addressed.filter(Boolean).length === 1;

  /** @type {Finding[]} */
  const findings = [];
  for (let index = 0; index < entries.length; index++) {
    const entry = entries[index];
    const next = entries[index + 1];
    const pair = text.slice(entry.start, next?.end).trim();
    if (next && addressed[index] !== addressed[index + 1] && isCutByComma(pair)) {
      findings.push({ text: pair, reason: REASONS.unclear });
      index++;
    } else if (addressed[index]) {
      for (const mailbox of splitAtSpaces(entry.text)) findings.push(readMailbox(mailbox));
    } else if (NEAR_ADDRESS.test(entry.text)) {
      findings.push({ text: entry.text, reason: REASONS.invalid });
    } else if (!namesOnePerson && !isSurnameFirst(pair)) {
      findings.push({ text: entry.text, reason: REASONS.missing });
    }
  }
  return findings;
}

/** @param {string} pair */
function isCutByComma(pair) {
  return COMMA_IN_USER.test(pair) || COMMA_IN_DOMAIN.test(pair);
}

/**
 * Outlook writes `Lovelace, Ada <ada@example.com>` without quotes.
 * @param {string} pair
 */
function isSurnameFirst(pair) {
  return /^[^,;]+, *[^\s<@,;][^<@,;]*</.test(pair);
}

/**
 * A space separates only whole addresses: `ada king@example.com` may be one broken address.
 * @param {string} entry
 */
function splitAtSpaces(entry) {
  const words = entry.split(/ +/);
  if (words.every((word) => /^[^<"'(]+@/.test(word))) return words;
  return entry.split(/(?<=>) +(?=[^ (])/);
}
