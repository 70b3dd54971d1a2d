// What the visitor's browser keeps. The tab's history entry holds the token, and stands in for
// blocked storage: it is out of the address bar, yet survives a reload.

import { browserStore } from "../common/storage.js";

const CODE_LASTS_MS = 10 * 60_000;

/**
 * Moves a link's token out of the address bar, and gives the tab's token.
 * @param {string | undefined} token
 * @param {string} address What the address bar is to show instead.
 * @returns {string | undefined}
 */
export function keepToken(token, address) {
  if (token) history.replaceState({ token }, "", address);
  return history.state?.token;
}

/**
 * @param {string} name
 * @returns {string | null}
 */
export function recall(name) {
  return history.state?.[name] ?? browserStore.get(name);
}

/**
 * @param {string} name
 * @param {string | null} value Null forgets it.
 */
export function remember(name, value) {
  const stored = browserStore.set(name, value);
  history.replaceState({ ...history.state, [name]: stored ? null : value }, "");
}

/**
 * A phone may reload the tab while its owner fetches the code from their mail.
 * @param {string | undefined} email Where a code has just gone, or nothing to forget it.
 */
export function awaitCode(email) {
  const awaited = email && { email, until: Date.now() + CODE_LASTS_MS };
  history.replaceState({ ...history.state, awaited }, "");
}

/** @returns {string | undefined} */
export function awaitedAddress() {
  const { email, until } = history.state?.awaited ?? {};
  return Date.now() < until ? email : undefined;
}
