// Looking for news only while someone is there to see it, so that an idle database can sleep.

import { MINUTE } from "../words.js";

const INTERVAL_MS = 15_000;
const AWAY_AFTER_MS = 5 * MINUTE;
const SIGNS_OF_LIFE = ["pointerdown", "pointermove", "keydown", "wheel", "visibilitychange"];

/**
 * Calls `look` at intervals, until the view has left the page.
 * @param {Element} view
 * @param {() => Promise<unknown>} look
 */
export function whileWatched(view, look) {
  const ended = new AbortController();
  let lastInput = Date.now();
  let lastLook = Date.now();
  let isLooking = false;

  async function lookIfWatched() {
    if (!view.isConnected) return ended.abort();
    if (isLooking || document.hidden || Date.now() - lastInput > AWAY_AFTER_MS) return;
    isLooking = true;
    lastLook = Date.now();
    // What is shown stays, and the next look tries again.
    await look().catch(() => {});
    isLooking = false;
  }

  function onInput() {
    lastInput = Date.now();
    if (lastInput - lastLook > 2 * INTERVAL_MS) lookIfWatched();
  }

  const timer = setInterval(lookIfWatched, INTERVAL_MS);
  ended.signal.addEventListener("abort", () => clearInterval(timer));
  for (const type of SIGNS_OF_LIFE) {
    document.addEventListener(type, onInput, { passive: true, signal: ended.signal });
  }
}
