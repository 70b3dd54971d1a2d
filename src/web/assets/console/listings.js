// Reading the API's listings, a page at a time or whole.

import { ask } from "./session.js";

export const PAGE_SIZE = 50;
const LARGEST_PAGE = 1000;

/**
 * @template Row
 * @typedef {{rows: Row[], next: string | null}} Page
 */

/**
 * @template Row
 * @typedef {object} Source
 * @property {() => Promise<Row[]>} everything
 * @property {(cursor?: string) => Promise<Page<Row>>} [page] Absent if only the whole can be read.
 */

/**
 * @param {string} action
 * @param {string} key The field of the answer that holds the rows.
 * @param {object} [params]
 * @returns {Required<Source<any>>}
 */
export function listing(action, key, params) {
  /** @param {string} [cursor] */
  async function page(cursor, limit = PAGE_SIZE) {
    const answer = await ask(action, { ...params, limit, cursor });
    return { rows: answer[key], next: answer.nextCursor };
  }

  async function everything() {
    const pages = [await page(undefined, LARGEST_PAGE)];
    for (let next = pages[0].next; next; next = pages.at(-1)?.next) {
      pages.push(await page(next, LARGEST_PAGE));
    }
    return pages.flatMap(({ rows }) => rows);
  }

  return { page, everything };
}

/**
 * @template Row
 * @param {Row[]} rows
 * @returns {Page<Row>}
 */
export function pageOf(rows, cursor = "0") {
  const start = Number(cursor);
  const end = start + PAGE_SIZE;
  return { rows: rows.slice(start, end), next: end < rows.length ? String(end) : null };
}
