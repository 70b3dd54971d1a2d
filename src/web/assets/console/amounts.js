// This module formats usage limits and allowances as text. The API gives them as plain numbers,
// which count messages or tokens, depending on the Genie's unit.

import { count } from "./words.js";

/** @import { Allowance, Period, Unit } from "./types.js" */

/** The API accepts no limit or allowance above this. */
export const MAX_AMOUNT = 10 ** 15;

/** @type {Record<Unit, {one: string, title: string}>} */
export const UNITS = {
  messages: { one: "message", title: "Messages" },
  tokens: { one: "token", title: "Tokens" },
};

/**
 * `each` follows a limit, as in "20 a day". `current` follows what was used, as in "5 today".
 * @type {Record<Period, {each: string, current: string}>}
 */
export const PERIODS = {
  total: { each: "in all", current: "in all" },
  month: { each: "a month", current: "this month" },
  day: { each: "a day", current: "today" },
};

/**
 * @param {number | bigint} amount
 * @param {Unit} unit
 */
export const amountInWords = (amount, unit) => count(amount, UNITS[unit].one);

/**
 * Words a limit, such as "20 messages a day", or "20 a day" without a unit.
 * @param {{amount: number | bigint, period: Period}} limit
 * @param {Unit} [unit]
 */
export function limitInWords({ amount, period }, unit) {
  return `${unit ? amountInWords(amount, unit) : amount.toLocaleString()} ${PERIODS[period].each}`;
}

/**
 * Returns the allowance of a link or of a person's access, if it has one. An allowance may be 0.
 * @param {Allowance} [access]
 */
export function allowanceOf({ allowance, allowance_period } = {}) {
  return allowance == null ? undefined : { amount: allowance, period: allowance_period ?? "total" };
}
