// Reading the API's listings, a page at a time or whole.

import { ask } from "./session.js";

export const PAGE_SIZE = 50;
const LARGEST_PAGE = 1000;

/**
 * @template Row
 * @typedef {{rows: Row[], next: string | null}} Page
 */

/**
 * @typedef {object} WholeReading
 * @property {string} [search]
 * @property {AbortSignal} [signal]
 * @property {(rows: number) => void} [onProgress]
 */

/**
 * @template Row
 * @typedef {object} Source
 * @property {(cursor?: string, search?: string) => Promise<Page<Row>>} page
 * @property {(reading?: WholeReading) => Promise<Row[]>} everything
 */

/**
 * @param {string} action
 * @param {string} key The field of the answer that holds the rows.
 * @param {object} [params]
 * @returns {Source<any>}
 */
export function listing(action, key, params) {
  /**
   * @param {string} [cursor]
   * @param {string} [search]
   */
  async function page(cursor, search, limit = PAGE_SIZE) {
    const answer = await ask(action, { ...params, limit, cursor, search: search || undefined });
    return { rows: answer[key], next: answer.nextCursor };
  }

  /** @param {WholeReading} [reading] */
  async function everything({ search, signal, onProgress } = {}) {
    const all = [];
    /** @type {string | undefined} */
    let cursor;
    do {
      const { rows, next } = await page(cursor, search, LARGEST_PAGE);
      signal?.throwIfAborted();
      all.push(...rows);
      onProgress?.(all.length);
      cursor = next;
    } while (cursor);
    return all;
  }

  return { page, everything };
}
