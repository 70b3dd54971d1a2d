// Finding the Genie and getting in. Only `enter` can spend a use.

import { call, isRefusal, newIdempotencyKey } from "../common/api.js";
import { recall, remember } from "./memory.js";

/** @typedef {{id: string, name: string, url_name: string, is_public: boolean}} Genie */
/** @typedef {{genie: {name: string, url: string | null}, pass: string | null}} Entry */
/**
 * @typedef {object} Door
 * @property {Genie} genie
 * @property {string} [token] The link's token, if it is still one of this Genie's.
 * @property {string} [pass] The pass from an earlier visit.
 * @property {boolean} isOpen Whether the visitor may go in with no token.
 */

/**
 * The token goes first, as the name in a link may be from before a rename.
 * @param {string | undefined} token
 * @param {string} urlName
 * @returns {Promise<Door | undefined>}
 */
export async function findDoor(token, urlName) {
  const linked = token ? await findGenie({ token }) : undefined;
  const genie = linked ?? (await findGenie({ url_name: urlName }));
  if (!genie) return undefined;
  const pass = recall(`pass:${genie.id}`) ?? undefined;
  const isOpen =
    genie.is_public || (!!pass && (await call("check", { id: genie.id, pass })).allowed);
  return { genie, token: linked && token, pass, isOpen };
}

/**
 * @param {object} params
 * @returns {Promise<Genie | undefined>}
 */
async function findGenie(params) {
  try {
    return (await call("get-genie", params)).genie;
  } catch (error) {
    if (isRefusal(error, 400, 404)) return undefined;
    throw error;
  }
}

/**
 * @param {Door} door
 * @returns {Promise<Entry>}
 */
export async function enter({ genie: { id }, token, isOpen }) {
  const comeBack = () => call("redeem", { id, pass: recall(`pass:${id}`) });
  if (!token) return comeBack();
  try {
    return await redeem(id, token);
  } catch (error) {
    // A dead link takes nothing from someone who has another way in.
    if (isOpen && isRefusal(error, 403)) return comeBack();
    throw error;
  }
}

/**
 * The key is kept until an answer arrives, so that losing one doesn't cost a second use.
 * @param {string} id
 * @param {string} token
 * @returns {Promise<Entry>}
 */
async function redeem(id, token) {
  const idempotencyKey = recall(`attempt:${id}`) ?? newIdempotencyKey();
  remember(`attempt:${id}`, idempotencyKey);
  try {
    const entry = await call(
      "redeem",
      { id, token, pass: recall(`pass:${id}`) },
      { idempotencyKey },
    );
    if (entry.pass) remember(`pass:${id}`, entry.pass);
    remember(`attempt:${id}`, null);
    return entry;
  } catch (error) {
    if (isRefusal(error, 403, 422)) remember(`attempt:${id}`, null);
    throw error;
  }
}

/**
 * The Genie's address with the pass as the last field of its fragment.
 * @param {string} address
 * @param {string | null} pass
 */
export function withPass(address, pass) {
  if (!pass) return address;
  const url = new URL(address);
  const fields = url.hash.slice(1).split("&");
  const kept = fields.filter((field) => field && !field.startsWith("pass="));
  url.hash = [...kept, `pass=${pass}`].join("&");
  return url.href;
}
