// Choosing when access ends, in the viewer's time zone.

import { h } from "../../common/dom.js";
import { field } from "../../common/forms.js";
import { count, DAY, dateAndTime, hasPassed, MINUTE, TIME_ZONE } from "../words.js";

const PRESET_DAYS = [1, 7, 30, 90];

/**
 * @param {string | null} [initial]
 * @param {{days?: number, onChange?: () => void}} [options] `days` is the preset to start on.
 */
export function expiryField(initial = null, { days: initialDays, onChange } = {}) {
  // Worked out at each change and not on sending, so that a retry sends the same time.
  let expiry = initial;

  const preset = h(
    "select",
    { onchange: settle },
    h("option", { value: "never" }, "Never"),
    ...PRESET_DAYS.map((days) =>
      h("option", { value: days, selected: days === initialDays }, `In ${count(days, "day")}`),
    ),
    h("option", { value: "custom", selected: initial !== null }, "On a date…"),
  );
  const time = h("input", {
    type: "datetime-local",
    required: true,
    max: "9999-12-30T23:59",
    value: initial && onLocalClock(initial),
    oninput: settle,
  });
  const timeField = field("Date and time", time, `In your time zone, ${TIME_ZONE}.`);

  function settle() {
    expiry = chosen()?.toISOString() ?? null;
    // Ending access now is for revoking and deleting, which say whom they lock out.
    time.setCustomValidity(hasPassed(expiry) ? "Choose a time in the future." : "");
    revealTime();
    onChange?.();
  }

  function chosen() {
    if (preset.value === "never") return null;
    if (preset.value !== "custom") return new Date(Date.now() + Number(preset.value) * DAY);
    return time.value && !time.validity.rangeOverflow ? new Date(time.value) : null;
  }

  function revealTime() {
    time.disabled = preset.value !== "custom";
    timeField.hidden = time.disabled;
  }

  if (initialDays) expiry = chosen()?.toISOString() ?? null;
  revealTime();
  return {
    element: h("div", { class: "stack" }, field("Access ends", preset), timeField),
    value: () => expiry,
  };
}

/**
 * Null is no expiry.
 * @param {string | null} one
 * @param {string | null} other
 */
export function outlasts(one, other) {
  return other !== null && (one === null || Date.parse(one) > Date.parse(other));
}

/** @param {string | null} expiry */
export const term = (expiry) => (expiry ? `until ${dateAndTime(expiry)}` : "with no expiry");

/**
 * As a `datetime-local` input takes it.
 * @param {string} time
 */
function onLocalClock(time) {
  const date = new Date(time);
  const shifted = new Date(date.getTime() - date.getTimezoneOffset() * MINUTE);
  return shifted.toISOString().slice(0, "2030-01-31T09:00".length);
}
