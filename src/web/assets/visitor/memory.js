// This module stores what a visitor's browser must remember. A share link's token goes in
// `history.state`, which survives a reload but isn't in the URL. Other values go in localStorage,
// or in `history.state` if localStorage is blocked.

import { browserStore } from "../common/storage.js";

/** @import { VisitorState } from "./entering.js" */

const CODE_LASTS_MS = 10 * 60_000;

/**
 * Moves a share link's token, if given, from the URL to `history.state`. Returns the stored token.
 * @param {string | undefined} token
 * @param {string} address The URL, without the token, to show in the address bar.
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
 * @param {string | null} value Passing null removes the stored value.
 */
export function remember(name, value) {
  const stored = browserStore.set(name, value);
  history.replaceState({ ...history.state, [name]: stored ? null : value }, "");
}

/**
 * Records that a verification code has been emailed, so that the page can return to the code form.
 * Phones often reload a tab while the user is in their mail app, and people open the link again.
 * @param {VisitorState} visitor
 * @param {string} email The code's recipient.
 */
export function awaitCode({ genie, token }, email) {
  const awaited = { email, link: nameOfLink(token), until: Date.now() + CODE_LASTS_MS };
  remember(`code:${genie.id}`, JSON.stringify(awaited));
}

/** @param {string} id The Genie's id. */
export const forgetAwaitedCode = (id) => remember(`code:${id}`, null);

/**
 * Returns the address to which a code was mailed for this share link, if that code still works.
 * @param {VisitorState} visitor
 * @returns {string | undefined}
 */
export function awaitedAddress({ genie, token }) {
  const { email, link, until } = JSON.parse(recall(`code:${genie.id}`) ?? "{}");
  if (email && Date.now() >= until) forgetAwaitedCode(genie.id);
  return link === nameOfLink(token) && Date.now() < until ? email : undefined;
}

/**
 * Returns enough of a share link's token to tell links apart. The whole token isn't stored, because
 * the scripts of an app behind our reverse proxy can read localStorage.
 * @param {string | undefined} token
 */
const nameOfLink = (token) => token?.slice(0, 8);
