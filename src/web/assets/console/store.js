// This module holds the console's only copy of the server's state. A view subscribes to (watches) a
// query here instead of keeping its own data. A query's answer is cached only while an element on
// screen watches it. Every API write causes all watched queries to be refetched, so no view needs
// to know which data a write affects.

import { isRefusal } from "../common/api.js";

/**
 * Queries that have the same key share one answer.
 * @template Value
 * @typedef {{key: string, read: (signal?: AbortSignal) => Promise<Value>}} Query
 */

/**
 * @template Value
 * @typedef {{value: Value} | {error: unknown}} Result
 */

/** @typedef {{element: Element, listener: (result: Result<any>) => void, isNew: boolean}} Watcher */

/**
 * Polling waits this many times a query's last duration before it repeats the query, so that the
 * slow queries of a very large Genie don't overload the server.
 */
const REST_PER_READ = 20;
const MAX_REST_MS = 300_000;
/**
 * Returning to the browser tab normally refetches every query at once. A query that took longer
 * than this still waits until its next poll is due.
 */
const VERY_SLOW_MS = 10_000;

/** This target fires a `read` event whenever a query has succeeded or failed. */
export const storeEvents = new EventTarget();

/** @type {Map<string, Entry>} */
const entries = new Map();
/**
 * This counter rises whenever the server's state is known to have changed. An answer that was
 * requested at a lower value is out of date.
 */
let generation = 0;
let pauses = 0;

class Entry {
  /** @type {Set<Watcher>} */
  watchers = new Set();
  /** @type {Result<any> | undefined} */
  result;
  readAt = Date.now();
  restsUntil = 0;
  isVerySlow = false;
  generation = generation;
  lastReadFailed = false;
  openReads = 0;
  unwatched = new AbortController();
  #startedReads = 0;
  #publishedRead = 0;

  /** @param {Query<any>} query */
  constructor(query) {
    this.query = query;
  }

  /**
   * Runs the query and returns the result. The query's watchers are given the result too, unless
   * they have a newer one, or they have any result and the server's state changed during this read.
   */
  async read() {
    const [number, startedAt, startedIn] = [++this.#startedReads, Date.now(), generation];
    this.generation = generation;
    this.openReads++;
    /** @type {Result<any>} */
    const result = await this.query.read(this.unwatched.signal).then(
      (value) => ({ value }),
      (error) => ({ error }),
    );
    this.openReads--;
    const duration = Date.now() - startedAt;
    this.restsUntil = startedAt + Math.min(REST_PER_READ * duration, MAX_REST_MS);
    this.isVerySlow = duration > VERY_SLOW_MS && "value" in result;
    if (number > this.#publishedRead && (startedIn === generation || !this.result)) {
      this.#publishedRead = number;
      this.#publish(result);
    }
    return result;
  }

  /** @param {Result<any>} result */
  #publish(result) {
    // After an outage, the old answer stays on screen, and `screenAge` reports the failure so that
    // the page can warn of stale data. After a refusal, such as a 404, the old answer is known to
    // be wrong, so the error replaces it.
    const isOutage = "error" in result && !isRefusal(result.error, 400, 403, 404);
    this.lastReadFailed = isOutage && this.result !== undefined && "value" in this.result;
    if (!this.lastReadFailed) {
      this.result = result;
      this.readAt = Date.now();
      dropUnwatched();
      for (const { listener } of [...this.watchers]) listener(result);
    }
    storeEvents.dispatchEvent(new Event("read"));
  }
}

/** Forgets each watcher whose element has left the screen, and each answer that nobody watches. */
function dropUnwatched() {
  for (const [key, entry] of entries) {
    for (const watcher of entry.watchers) {
      const isShown = watcher.element.isConnected && !watcher.element.closest("dialog:not([open])");
      if (!isShown && !watcher.isNew) entry.watchers.delete(watcher);
    }
    if (entry.watchers.size > 0) continue;
    entry.unwatched.abort();
    entries.delete(key);
  }
}

/**
 * Calls `listener` with each result of `query`, for as long as `element` is on screen. The element
 * must be put on screen before the caller next awaits. Returns a function that stops the watching.
 * @template Value
 * @param {Element} element
 * @param {Query<Value>} query
 * @param {(result: Result<Value>) => void} listener
 * @param {Value} [justRead] An answer that the caller has just read, which saves reading it twice.
 */
export function watch(element, query, listener, justRead) {
  dropUnwatched();
  const entry = entries.get(query.key) ?? new Entry(query);
  const watcher = { element, listener, isNew: true };
  entries.set(query.key, entry);
  entry.watchers.add(watcher);
  if (justRead !== undefined) entry.result ??= { value: justRead };
  if (entry.result && "error" in entry.result) entry.result = undefined;
  if (!entry.result && entry.openReads === 0) entry.read();
  queueMicrotask(() => {
    watcher.isNew = false;
    if (entry.result && entry.watchers.has(watcher)) listener(entry.result);
  });
  return () => {
    entry.watchers.delete(watcher);
    dropUnwatched();
  };
}

/**
 * Returns the answer that is on screen for `query`, if there is one.
 * @template Value
 * @param {Query<Value>} query
 * @returns {Value | undefined}
 */
export function peek({ key }) {
  const result = entries.get(key)?.result;
  return result && "value" in result ? result.value : undefined;
}

/**
 * Asks the server now, and also gives the answer to everything on screen that watches `query`.
 * @template Value
 * @param {Query<Value>} query
 * @returns {Promise<Value>}
 */
export async function readFresh(query) {
  const entry = entries.get(query.key);
  if (!entry) return query.read();
  const result = await entry.read();
  if ("error" in result) throw result.error;
  return result.value;
}

/** @param {(entry: Entry) => boolean} isDue */
function readAgain(isDue) {
  if (pauses > 0) return;
  dropUnwatched();
  for (const entry of entries.values()) if (isDue(entry)) entry.read();
}

const readOutdated = () => readAgain((entry) => entry.generation < generation);

/** Refetches every query on screen, and discards the answers to requests already in flight. */
export function invalidate() {
  generation++;
  readOutdated();
}

/** @param {Entry} entry */
const isRested = ({ restsUntil }) => restsUntil <= Date.now();

/**
 * Refetches every query on screen, except those that are being fetched already, and very slow ones
 * whose next poll isn't due yet.
 */
export const refresh = () =>
  readAgain((entry) => entry.openReads === 0 && (isRested(entry) || !entry.isVerySlow));

/** Refetches each query on screen whose next poll is due, unless it is being fetched already. */
export const poll = () => readAgain((entry) => entry.openReads === 0 && isRested(entry));

/**
 * Runs `task`, and refetches the data on screen once at the end, instead of after each API write.
 * @template Value
 * @param {() => Promise<Value>} task
 */
export async function asOneChange(task) {
  pauses++;
  try {
    return await task();
  } finally {
    pauses--;
    readOutdated();
  }
}

/**
 * Returns when the oldest answer on screen was fetched, and whether any refetch has failed. If one
 * has, only the answers whose refetch failed count. Returns undefined if no answer is on screen.
 */
export function screenAge() {
  dropUnwatched();
  const all = [...entries.values()];
  const failed = all.filter(({ lastReadFailed }) => lastReadFailed);
  const times = (failed.length > 0 ? failed : all).map(({ readAt }) => readAt);
  return times.length > 0 ? { time: Math.min(...times), hasFailed: failed.length > 0 } : undefined;
}
