// This module fetches the API's paginated lists, either one page at a time or in full.

import { callApi } from "./session.js";

/** @import { Query } from "./store.js" */

export const PAGE_SIZE = 50;
export const MAX_PAGE_SIZE = 1000;

/**
 * @template Row
 * @typedef {{rows: Row[], next: string | null}} Page
 */

/**
 * @typedef {object} ReadAllOptions
 * @property {string} [search]
 * @property {AbortSignal} [signal]
 * @property {(rows: number) => void} [onProgress]
 */

/**
 * @template Row
 * @typedef {object} Source
 * @property {(cursor?: string, search?: string) => Query<Page<Row>>} page
 * @property {(options?: ReadAllOptions) => Promise<Row[]>} readAll
 */

/** @typedef {{cursor?: string, search?: string, limit: number, signal?: AbortSignal}} PageRequest */

/**
 * @template Row
 * @param {unknown} identity A value that differs between any two sources of different rows.
 * @param {(request: PageRequest) => Promise<Page<Row>>} readPage
 * @returns {Source<Row>}
 */
export function pagedSource(identity, readPage) {
  return {
    page: (cursor, search) => ({
      key: JSON.stringify([identity, cursor, search]),
      read: (signal) => readPage({ cursor, search, limit: PAGE_SIZE, signal }),
    }),

    async readAll({ search, signal, onProgress } = {}) {
      const all = [];
      /** @type {string | undefined} */
      let cursor;
      do {
        const { rows, next } = await readPage({ cursor, search, limit: MAX_PAGE_SIZE, signal });
        signal?.throwIfAborted();
        all.push(...rows);
        onProgress?.(all.length);
        cursor = next ?? undefined;
      } while (cursor);
      return all;
    },
  };
}

/**
 * @param {string} action
 * @param {string} key The name of the response field that holds the rows.
 * @param {object} [params]
 * @returns {Source<any>}
 */
export function listing(action, key, params) {
  return pagedSource([action, params], async ({ cursor, search, limit }) => {
    const answer = await callApi(action, { ...params, limit, cursor, search: search || undefined });
    return { rows: answer[key], next: answer.nextCursor };
  });
}
