// This module polls the server to keep the console's data current, and warns if the data is stale.

import { fill, h } from "../../common/dom.js";
import { poll, refresh, screenAge, storeEvents } from "../store.js";
import { dateAndTime, MINUTE } from "../words.js";

const POLL_INTERVAL_MS = 15_000;
/** Polling stops after this long without input, so that a forgotten tab lets a database sleep. */
const IDLE_AFTER_MS = 60 * MINUTE;
const INPUT_EVENTS = ["pointerdown", "pointermove", "keydown", "wheel"];

export const staleNotice = h("p", { class: "notice warning stale", role: "status" });
let lastInput = Date.now();

const isIdle = () => Date.now() - lastInput > IDLE_AFTER_MS;

function drawNotice() {
  const stale = screenAge();
  const cause = stale?.hasFailed
    ? "The server isn’t answering."
    : isIdle() && "Updates are paused until you’re back.";
  const readAt = stale && dateAndTime(new Date(stale.time).toISOString());
  const words = cause && readAt ? `${cause} This page is as it was on ${readAt}.` : "";
  if (staleNotice.textContent !== words) fill(staleNotice, words);
}

function onInput() {
  if (isIdle()) refresh();
  lastInput = Date.now();
}

function onReturn() {
  if (document.hidden) return;
  lastInput = Date.now();
  refresh();
}

export function keepScreenCurrent() {
  setInterval(() => {
    if (!document.hidden && !isIdle()) poll();
    drawNotice();
  }, POLL_INTERVAL_MS);
  for (const type of INPUT_EVENTS) document.addEventListener(type, onInput, { passive: true });
  document.addEventListener("visibilitychange", onReturn);
  for (const type of ["focus", "online"]) addEventListener(type, onReturn);
  storeEvents.addEventListener("read", drawNotice);
}
