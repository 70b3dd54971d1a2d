// One person's entry, such as `ada@example.com` or `Ada <ada@example.com>`.

import { parseAddress } from "./address.js";
import { UNREADABLE } from "./decode.js";
import { REASONS } from "./reasons.js";

/** @typedef {{address: string} | {text: string, reason: string}} Finding */

/** Far more than a name and an address need; it bounds the work of the patterns below. */
const MAX_LENGTH = 1000;
const INVISIBLE_ENDS = /^[\s\p{Cf}]+|[\s\p{Cf}]+$/gu;
const BULLET = /^(?:[-*–—>]|\d+[.)]) +|^[•·▪◦] */u;

/** Each form's group is the address. None lets a second address, or half of one, pass as a name. */
const FORMS = [
  /^(?:"(?:[^"\\]|\\.|"")*"|[^<>@]*) *<([^<>]*)>(?: *\([^()@]*\))?$/,
  /^[^@]* [([]([^()[\]]*@[^()[\]]*)[)\]]$/,
  /^(\S+) +\([^()@]*\)$/,
  /^[^@]*(?::| [-–—]) +(\S+)$/,
  /^["'‘“„«([](.*)["'’”“»)\]]$/,
];

/** Mail programs repeat the address as its own name or link. */
const DOUBLED = /^'?([^\s<>']+)'? *<(?:mailto:)?\1>$|^\[([^\s\]]+)\]\(mailto:\2\)$/i;

/** The server takes these, but they come from copying or a spreadsheet and never reach the person. */
const STRAY = /^['`=*/-]|[|\p{Cf}]|(?!\p{ASCII})[\p{P}\p{S}]/u;

/** UTF-8 that was read as Windows-1252 and saved again. */
const GARBLED = /[ÂÃ][\u0080-\u00bf]/;

/**
 * @param {string} text
 * @returns {Finding}
 */
export function readMailbox(text) {
  if (text.length > MAX_LENGTH) return { text, reason: REASONS.invalid };
  const bare = unwrap(text.replace(INVISIBLE_ENDS, "").replace(BULLET, ""));
  if (bare.includes(UNREADABLE) || GARBLED.test(bare)) return { text, reason: REASONS.encoding };
  const address = parseAddress(bare);
  if (!address) return { text, reason: /\s/.test(bare) ? REASONS.unclear : REASONS.invalid };
  return STRAY.test(address) ? { text, reason: REASONS.stray } : { address };
}

/**
 * @param {string} entry
 * @returns {string}
 */
function unwrap(entry) {
  const text = entry.replace(INVISIBLE_ENDS, "");
  const doubled = DOUBLED.exec(text);
  if (doubled) return doubled[1] ?? doubled[2];
  for (const form of FORMS) {
    const inner = form.exec(text)?.[1];
    if (inner !== undefined) return unwrap(inner);
  }
  return /^mailto:/i.test(text) ? mailtoAddress(text) : text;
}

/** @param {string} link */
function mailtoAddress(link) {
  try {
    return decodeURIComponent(link.slice("mailto:".length).split("?")[0]);
  } catch {
    return link;
  }
}
