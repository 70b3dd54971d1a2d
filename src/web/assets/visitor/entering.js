// This module redeems share links, whether they are opened on this service or on its reverse proxy.

import { isRefusal, newIdempotencyKey } from "../common/api.js";
import { call, send } from "./calls.js";
import { forgetAwaitedCode, recall, remember } from "./memory.js";

/** @import { Balance } from "./balance.js" */
/** @typedef {{id: string, name: string, url_name: string, is_public: boolean, description: string | null}} Genie */
/** @typedef {{state: "open" | "expired" | "exhausted", expires_at: string | null, require_email: boolean, shared_by: string | null} & LinkDetails} Link */
/**
 * @typedef {object} LinkDetails
 * @property {string[]} [domains] The email domains that the share link is limited to, if any.
 * @property {boolean} [gives_more] Whether it gives more than the access that the visitor has.
 * @property {string | null} [guard_page] Our reverse proxy's page, if the Genie is behind one.
 */
/** @typedef {{email: string, code: string}} Proof */
/**
 * @typedef {object} VisitorState
 * @property {Genie} genie
 * @property {string} [token] The token from the visitor's share link, if the API recognises it.
 * @property {Link} [link] The details of the share link that `token` belongs to.
 * @property {string | null} [allowedUntil] When the visitor's existing access ends, if known.
 * @property {boolean} isAllowed Whether the visitor already has access without redeeming a link.
 * @property {Promise<Balance | null | undefined>} [balance] What a visitor with access has left.
 * @property {Balance | null} [knownBalance] The same, if it is known without a further call.
 * @property {boolean} hasPass Whether the browser holds an access token, even an expired one.
 */

/**
 * @param {object} params
 * @returns {Promise<{genie: Genie, link?: Link} | undefined>}
 */
export async function findGenie(params) {
  try {
    return await call("get-genie", params);
  } catch (error) {
    if (isRefusal(error, 400, 404)) return undefined;
    throw error;
  }
}

/**
 * Fetches the details of a share link that `get-genie` doesn't return. The link works without them,
 * so a failure gives an empty object, as when a proxy in front of this service doesn't forward
 * `path`.
 * @param {string} path
 * @param {string | undefined} token
 * @param {string | null} [pass] The visitor's access token, unless it is in a cookie.
 * @returns {Promise<LinkDetails>}
 */
export const describeLink = (path, token, pass) =>
  send("POST", path, { token }, { credential: pass ?? undefined }).catch(() => ({}));

/**
 * Returns whether a visitor who has access has opened a share link that can give them more.
 * @param {Pick<VisitorState, "genie" | "link">} visitor
 */
export const isOfferedMore = ({ genie, link }) =>
  !genie.is_public && !!link?.gives_more && (link.state === "open" || link.require_email);

/**
 * Lets a visitor in. One who has access redeems their share link only if the page has offered it as
 * giving more, because redeeming spends one of its uses and replaces the access that they have.
 * @template Entry
 * @param {VisitorState} visitor
 * @param {(token?: string, idempotencyKey?: string) => Promise<Entry>} redeem
 */
export async function enter(visitor, redeem) {
  const { genie, token, isAllowed } = visitor;
  if (!token) return redeem();
  if (isAllowed && !isOfferedMore(visitor)) {
    try {
      return await redeem();
    } catch (error) {
      // A refusal means that the visitor's access has ended since the page loaded.
      if (!isRefusal(error, 403)) throw error;
    }
  }
  return redeemOnce(genie.id, (idempotencyKey) => redeem(token, idempotencyKey));
}

/**
 * Returns whether an earlier attempt to redeem a share link has an unknown outcome.
 * @param {Genie} genie
 */
export const hasPendingAttempt = (genie) => !!recall(`attempt:${genie.id}`);

/**
 * Calls `redeem` with an idempotency key that is stored until a response arrives. A retry after a
 * lost response sends the same key, so it doesn't count twice against the share link's use limit.
 * @template Entry
 * @param {string} id
 * @param {(idempotencyKey: string) => Promise<Entry>} redeem
 * @param {string | null} [storedKey]
 * @returns {Promise<Entry>}
 */
async function redeemOnce(id, redeem, storedKey = recall(`attempt:${id}`)) {
  const idempotencyKey = storedKey ?? newIdempotencyKey();
  remember(`attempt:${id}`, idempotencyKey);
  try {
    const entry = await redeem(idempotencyKey);
    remember(`attempt:${id}`, null);
    forgetAwaitedCode(id);
    return entry;
  } catch (error) {
    if (isRefusal(error, 403, 422)) remember(`attempt:${id}`, null);
    // A 422 means the stored idempotency key was used with other parameters, so a new one is made.
    if (storedKey && isRefusal(error, 422)) return redeemOnce(id, redeem, null);
    throw error;
  }
}
