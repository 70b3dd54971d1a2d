// This module looks up who already has access to a Genie, and says how a new invitation affects it.

import { callApi } from "../session.js";
import { expiryPhrase, outlasts } from "../ui/expiry.js";

/** @import { Query } from "../store.js" */
/** @import { ExistingAccess, Genie } from "../types.js" */

export const MAX_ADDRESSES_PER_CALL = 1000;

/**
 * @typedef {object} Standing
 * @property {Map<string | null, ExistingAccess>} existing The access of each address that has any.
 * @property {Set<string>} blocked The addresses that an invitation would unblock.
 */

/**
 * @param {Genie} genie
 * @param {string[]} addresses
 * @returns {Query<Standing>}
 */
export function standingQuery({ id }, addresses) {
  /** @param {AbortSignal} [signal] */
  async function read(signal) {
    /** @type {Standing} */
    const standing = { existing: new Map(), blocked: new Set() };
    for (let start = 0; start < addresses.length; start += MAX_ADDRESSES_PER_CALL) {
      signal?.throwIfAborted();
      const emails = addresses.slice(start, start + MAX_ADDRESSES_PER_CALL);
      const { existing, blocked } = await callApi("preview-invite", { id, emails });
      for (const access of existing) standing.existing.set(access.email, access);
      for (const address of blocked) standing.blocked.add(address);
    }
    return standing;
  }
  return { key: JSON.stringify(["standing", id, addresses]), read };
}

/**
 * @param {ExistingAccess} access
 * @param {string | null} expiry
 */
export function changeInWords({ email, kind, expires_at }, expiry) {
  if (kind === "owner") return `${email} owns this Genie, so always has access.`;
  const has = `${email} has access ${expiryPhrase(expires_at)}`;
  if (kind === "link") {
    return `${has} by a shared link, and would get access of their own ${expiryPhrase(expiry)}.`;
  }
  if (!outlasts(expiry, expires_at)) return `${has}, which would stay as it is.`;
  return `${has}, which would ${expiry ? `run ${expiryPhrase(expiry)}` : "become permanent"}.`;
}
