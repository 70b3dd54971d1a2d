// This module builds the form field for choosing when access expires, in the user's time zone.

import { h } from "../../common/dom.js";
import { field } from "../../common/forms.js";
import { count, DAY, dateAndTime, hasPassed, MINUTE, TIME_ZONE } from "../words.js";

const PRESET_DAYS = [1, 7, 30, 90];

/** @param {{days?: number, onChange?: () => void}} [options] `days` preselects "In N days". */
export function expiryField({ days: initialDays, onChange } = {}) {
  /**
   * The expiry is computed on change, not on submit, so a retried API call sends the same time.
   * @type {string | null}
   */
  let expiry = null;

  const preset = h(
    "select",
    { onchange: update },
    h("option", { value: "never" }, "Never"),
    ...PRESET_DAYS.map((days) =>
      h("option", { value: days, selected: days === initialDays }, `In ${count(days, "day")}`),
    ),
    h("option", { value: "custom" }, "On a date…"),
  );
  const time = h("input", {
    type: "datetime-local",
    required: true,
    max: "9999-12-30T23:59",
    oninput: update,
  });
  const timeField = field("Date and time", time, `In your time zone, ${TIME_ZONE}.`);

  /** @param {{expires_at: string | null}} access */
  function show({ expires_at }) {
    expiry = expires_at;
    preset.value = expiry ? "custom" : "never";
    time.value = expiry ? toDatetimeLocal(expiry) : "";
    time.setCustomValidity("");
    revealTime();
  }

  function update() {
    expiry = chosen()?.toISOString() ?? null;
    // A time in the past is refused. To end access to a Genie at once, its owner must use the
    // Revoke or Delete buttons, whose dialogs warn about who will be locked out.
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
    keys: ["expires_at"],
    values: () => ({ expires_at: expiry }),
    show,
  };
}

/**
 * Returns whether expiry `one` is later than expiry `other`. Null means that access never expires.
 * @param {string | null} one
 * @param {string | null} other
 */
export function outlasts(one, other) {
  return other !== null && (one === null || Date.parse(one) > Date.parse(other));
}

/** @param {string | null} expiry */
export const expiryPhrase = (expiry) =>
  expiry ? `until ${dateAndTime(expiry)}` : "with no expiry";

/** @param {string} time */
function toDatetimeLocal(time) {
  const date = new Date(time);
  const shifted = new Date(date.getTime() - date.getTimezoneOffset() * MINUTE);
  return shifted.toISOString().slice(0, "2030-01-31T09:00".length);
}
