// This module formats numbers, names and times for display, in the user's locale and time zone.

import { h } from "../common/dom.js";

/** @import { Profile } from "./types.js" */

const DATE_AND_TIME = new Intl.DateTimeFormat(undefined, {
  dateStyle: "medium",
  timeStyle: "short",
});
const UTC_DAY = new Intl.DateTimeFormat(undefined, {
  day: "numeric",
  month: "short",
  timeZone: "UTC",
});
const UTC_MONTH = new Intl.DateTimeFormat(undefined, {
  month: "long",
  year: "numeric",
  timeZone: "UTC",
});
const RELATIVE = new Intl.RelativeTimeFormat("en");

export const TIME_ZONE = DATE_AND_TIME.resolvedOptions().timeZone.replaceAll("_", " ");
export const MINUTE = 60_000;
const HOUR = 60 * MINUTE;
export const DAY = 24 * HOUR;

/** @param {string} time */
export const dateAndTime = (time) => DATE_AND_TIME.format(new Date(time));

/** @param {string} day A UTC date, such as 2030-01-31. */
export const dayInWords = (day) => UTC_DAY.format(new Date(day));

/** @param {string} month A UTC month, such as 2030-01. */
export const monthInWords = (month) => UTC_MONTH.format(new Date(month));

/** @param {string | null} time */
export const hasPassed = (time) => time !== null && Date.parse(time) <= Date.now();

/** @param {string | null} time */
export function expiryInWords(time) {
  if (!time) return "No expiry";
  return `${hasPassed(time) ? "Ended" : "Until"} ${dateAndTime(time)}`;
}

/**
 * Builds a `<time>` element such as "Asked 3 hours ago", with the exact time as its tooltip.
 * @param {string} verb
 * @param {string} time
 */
export function timeAgo(verb, time) {
  return h("time", { datetime: time, title: dateAndTime(time) }, `${verb} ${ago(time)}`);
}

/** @param {string} time */
function ago(time) {
  const age = Date.now() - Date.parse(time);
  if (age < MINUTE) return "just now";
  if (age < HOUR) return RELATIVE.format(-Math.floor(age / MINUTE), "minute");
  if (age < DAY) return RELATIVE.format(-Math.floor(age / HOUR), "hour");
  return age < 7 * DAY ? RELATIVE.format(-Math.floor(age / DAY), "day") : dateAndTime(time);
}

/**
 * @param {number | bigint} amount
 * @param {string} one
 */
export function count(amount, one, many = `${one}s`) {
  return `${amount.toLocaleString()} ${Number(amount) === 1 ? one : many}`;
}

/** @param {number} amount */
export const countPeople = (amount) => count(amount, "person", "people");

/** @param {string} id */
const accountName = (id) => `Account ${id.slice(0, 8)}`;

/** @param {Profile} profile */
export const profileName = ({ full_name, email, id }) => full_name || email || accountName(id);

/**
 * @param {string | null} userId
 * @param {number | null} admissionId
 */
export const unnamedVisitor = (userId, admissionId) =>
  userId ? accountName(userId) : `Anonymous visitor ${admissionId}`;
