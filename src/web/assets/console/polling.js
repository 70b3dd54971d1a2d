// Asks again only while someone is looking, so that a forgotten tab lets the database sleep.

import { MINUTE } from "./words.js";

const EVERY_MS = 15_000;
const IDLE_AFTER_MS = 5 * MINUTE;
const SIGNS_OF_LIFE = ["pointerdown", "pointermove", "keydown", "wheel", "visibilitychange"];

/**
 * @param {Element} element Polling ends once this has left the page.
 * @param {() => Promise<unknown>} read
 */
export function pollWhileWatched(element, read) {
  const ended = new AbortController();
  let lastInput = Date.now();
  let isResting = false;

  async function poll() {
    if (!element.isConnected) return ended.abort();
    isResting = document.hidden || Date.now() - lastInput > IDLE_AFTER_MS;
    if (isResting) return;
    await read();
    setTimeout(poll, EVERY_MS);
  }

  function wake() {
    lastInput = Date.now();
    if (isResting) poll();
  }

  for (const type of SIGNS_OF_LIFE) {
    document.addEventListener(type, wake, { capture: true, passive: true, signal: ended.signal });
  }
  setTimeout(poll, EVERY_MS);
}
