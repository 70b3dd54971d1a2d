// What the visitor's browser keeps. The tab's history entry holds the token, and stands in for
// blocked storage: it is out of the address bar, yet survives a reload.

import { secretIn } from "../common/secrets.js";
import { browserStore } from "../common/storage.js";

/**
 * Moves the link's token out of the address bar, and gives it.
 * @returns {string | undefined}
 */
export function takeToken() {
  const token = secretIn("token", location.hash) ?? secretIn("token", location.search);
  if (token) history.replaceState({ token }, "", location.pathname);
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
