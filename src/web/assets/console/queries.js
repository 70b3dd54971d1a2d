// These queries fetch the API data that several views show. A query returns null if its subject,
// such as a Genie or a person, no longer exists.

import { isRefusal } from "../common/api.js";
import { listing } from "./listings.js";
import { callApi } from "./session.js";
import { invalidate, peek, readFresh } from "./store.js";

/** @import { MailStatus } from "../common/mail.js" */
/** @import { Query } from "./store.js" */
/** @import { Genie, Grant, Person } from "./types.js" */

/**
 * @param {string} action
 * @param {object} [params]
 * @returns {Query<any>}
 */
export function query(action, params) {
  return { key: JSON.stringify([action, params]), read: () => callApi(action, params) };
}

/**
 * Combines queries into one, whose answer has a field for each of them.
 * @template {Record<string, unknown>} Values
 * @param {{[Name in keyof Values]: Query<Values[Name]>}} queries
 * @returns {Query<Values>}
 */
export function together(queries) {
  /** @type {[string, Query<unknown>][]} */
  const parts = Object.entries(queries);
  const readPart = async (/** @type {typeof parts[0]} */ [name, part]) => [
    name,
    await readFresh(part),
  ];
  return {
    key: JSON.stringify(parts.map(([name, { key }]) => [name, key])),
    read: async () => Object.fromEntries(await Promise.all(parts.map(readPart))),
  };
}

/** This error means that the subject of a write no longer exists, so trying again can't help. */
export class Gone extends Error {}

/**
 * Fetches the subject of `query`, and throws `Gone` with the message `whenGone` if it no longer
 * exists. In that case all data on screen is refetched, so that the subject is no longer shown.
 * @template Thing
 * @param {Query<Thing | null>} query
 * @param {string} whenGone
 */
export async function readRequired(query, whenGone) {
  const thing = await readFresh(query);
  if (!thing) invalidate();
  return required(thing, whenGone);
}

/**
 * @template Thing
 * @param {Thing | null | undefined} thing
 * @param {string} whenGone
 */
export function required(thing, whenGone) {
  if (thing) return thing;
  throw new Gone(whenGone);
}

/** @param {unknown} error */
export function nullIfNotFound(error) {
  if (isRefusal(error, 404)) return null;
  throw error;
}

/**
 * @param {{id: string}} genie
 * @returns {Query<Genie | null>}
 */
export function genieQuery({ id }) {
  async function read() {
    /** @type {Genie[]} */
    const genies = await listing("list-genies", "genies").readAll();
    return genies.find((genie) => genie.id === id) ?? null;
  }
  return { key: `genie ${id}`, read };
}

/**
 * Returns the store's current copy of a Genie, as the copy that a view was given may be older.
 * @param {Genie} genie
 */
export const latest = (genie) => peek(genieQuery(genie)) ?? genie;

/**
 * @param {{id: number}} link
 * @returns {Query<Grant | null>}
 */
export function linkQuery({ id }) {
  const read = () => callApi("get-grant", { id }).then(({ grant }) => grant, nullIfNotFound);
  return { key: `link ${id}`, read };
}

/**
 * @param {Genie} genie
 * @param {{userId: string} | {email: string} | {admission_id: number | null}} who
 * @returns {Query<Person | null>}
 */
export function personQuery({ id }, who) {
  const { key, read } = query("get-person", { id, ...who });
  return { key, read: async () => (await read()).person };
}

/** @type {Query<{mail: MailStatus}>} */
export const MAIL_QUERY = query("get-mail-status");
