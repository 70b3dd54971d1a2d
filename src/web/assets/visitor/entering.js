// What getting in takes, wherever the page is served. Only `redeemOnce` can spend a use.

import { isRefusal, newIdempotencyKey } from "../common/api.js";
import { call } from "./calls.js";
import { awaitCode, recall, remember } from "./memory.js";

/** @typedef {{id: string, name: string, url_name: string, is_public: boolean, description: string | null}} Genie */
/** @typedef {{state: "open" | "expired" | "exhausted", expires_at: string | null, require_email: boolean, shared_by: string | null}} Link */
/** @typedef {{email: string, code: string}} Proof */
/**
 * @typedef {object} Arrival
 * @property {Genie} genie
 * @property {string} [token] The link's token, if it is still one of this Genie's.
 * @property {Link} [link] What that token is for.
 * @property {string | null} [allowedUntil] When the access that they have ends, if that is known.
 * @property {boolean} isAllowed Whether the visitor may go in with no token.
 * @property {boolean} wasIn Whether they have a pass from an earlier visit.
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
 * @template Entry
 * @param {Arrival} arrival
 * @param {(token?: string, idempotencyKey?: string) => Promise<Entry>} redeem
 */
export async function enter({ genie, token, isAllowed }, redeem) {
  if (!token) return redeem();
  try {
    return await redeemOnce(genie.id, (idempotencyKey) => redeem(token, idempotencyKey));
  } catch (error) {
    // A dead link takes nothing from someone who has another way in.
    if (isAllowed && isRefusal(error, 403)) return redeem();
    throw error;
  }
}

/**
 * Whether an earlier try may have spent a use without its answer arriving.
 * @param {Genie} genie
 */
export const hasUnansweredTry = (genie) => !!recall(`attempt:${genie.id}`);

/**
 * The key is kept until an answer arrives, so that losing one doesn't cost a second use.
 * @template Entry
 * @param {string} id
 * @param {(idempotencyKey: string) => Promise<Entry>} redeem
 * @param {string | null} [kept]
 * @returns {Promise<Entry>}
 */
async function redeemOnce(id, redeem, kept = recall(`attempt:${id}`)) {
  const idempotencyKey = kept ?? newIdempotencyKey();
  remember(`attempt:${id}`, idempotencyKey);
  try {
    const entry = await redeem(idempotencyKey);
    remember(`attempt:${id}`, null);
    awaitCode(undefined);
    return entry;
  } catch (error) {
    if (isRefusal(error, 403, 422)) remember(`attempt:${id}`, null);
    // The lost answer was to another link, address or code.
    if (kept && isRefusal(error, 422)) return redeemOnce(id, redeem, null);
    throw error;
  }
}
