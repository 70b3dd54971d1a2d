// What an address is: the rules of `Email::parse` in src/domain/email.rs.

const MAX_BYTES = { address: 254, user: 64, label: 63 };
const ATOM = /^[a-z0-9!#$%&'*+\-/=?^_`{|}~\P{ASCII}]+$/u;
const ALPHANUMERIC_ENDS = /^[\p{Alphabetic}\p{N}](.*[\p{Alphabetic}\p{N}])?$/u;
const encoder = new TextEncoder();
const TYPOGRAPHIC = /[\u2010-\u2015\u201a-\u201f\u2026\u2032\u2212\u00b4\uff01-\uff5e]/;

/**
 * The spelling that the server stores, or null where it would refuse the text. A domain in Punycode
 * is left for the server to decode.
 * @param {string} text
 */
export function parseAddress(text) {
  const [mailbox, name = "", ...more] = text.split("@");
  const user = Array.from(composed(mailbox.replace(/[‘’]/g, "'")), lowercase).join("");
  const letters = Array.from(name.normalize("NFKC"), (letter) => letter.toLowerCase());
  const domain = letters.join("").replace(/\.$/, "");
  const address = `${user}@${domain}`;
  const valid =
    domain.includes(".") &&
    more.length === 0 &&
    !TYPOGRAPHIC.test(user) &&
    !/[\p{White_Space}\p{Cc}\p{Cs}]/u.test(address) &&
    !/[\u00ad\u200b-\u200f\u202a-\u202e\u2060-\u206f\ufeff]/.test(address) &&
    /^[a-z0-9_.\-\P{ASCII}]+$/u.test(domain) &&
    fits(address, MAX_BYTES.address) &&
    fits(user, MAX_BYTES.user) &&
    user.split(".").every((atom) => ATOM.test(atom)) &&
    (isDomain(domain) || isDomain(punycode(domain)));
  return valid ? address : null;
}

/**
 * NFC, but for the Kelvin sign, which would become `K`.
 * @param {string} text
 */
function composed(text) {
  return text.replace(/[^\u212a]+/g, (run) => run.normalize("NFC"));
}

/**
 * A letter that would turn into ASCII, as the Kelvin sign does, stays as it is.
 * @param {string} letter
 */
function lowercase(letter) {
  const lower = letter.toLowerCase();
  return letter > "\x7f" && /\p{ASCII}/u.test(lower) ? letter : lower;
}

/** @param {string} domain */
function isDomain(domain) {
  return domain
    .split(".")
    .every(
      (label) => ATOM.test(label) && ALPHANUMERIC_ENDS.test(label) && fits(label, MAX_BYTES.label),
    );
}

/**
 * Only for judging the domain: it isn't a faithful spelling.
 * @param {string} domain
 */
function punycode(domain) {
  try {
    // The last label keeps a numeric name from being read as an IP address.
    return new URL(`http://${domain}.a`).hostname.slice(0, -2);
  } catch {
    return "";
  }
}

/**
 * @param {string} text
 * @param {number} bytes
 */
function fits(text, bytes) {
  return text.length * 3 <= bytes || encoder.encode(text).length <= bytes;
}
