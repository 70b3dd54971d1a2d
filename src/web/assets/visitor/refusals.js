// The API's error messages are written for programmers, so this module rewords them for visitors.

import { formatDelay } from "../common/explain.js";

/** @import { Refusal } from "../common/api.js" */

const MAX_BRIEF_WAIT_SECONDS = 10;

export const WRONG_CODE =
  "That code is wrong, or no longer works. Check the newest mail, or send a new code.";

/**
 * Returns whether a 429 response's `Retry-After` is short enough to wait out. The API's limit on
 * requests gives short delays, whereas its limit on sending email gives much longer ones.
 * @param {Refusal} refusal
 */
export const isBrief = ({ retryAfter }) => retryAfter <= MAX_BRIEF_WAIT_SECONDS;

/** @param {Refusal} refusal */
export function inPlainWords(refusal) {
  const { status, reason, message, retryAfter } = refusal;
  const [cause] = message.split(/(?<=\.) /);
  if (reason === "email_not_allowed") return cause;
  if (status === 429 && isBrief(refusal)) return "It’s very busy here. Try again in a minute.";
  if (status === 429) return `${cause} Try again ${formatDelay(retryAfter)}.`;
  if (status === 400 && cause.includes("`email`")) {
    return "That isn’t an email address. Check it for typing mistakes.";
  }
  if (status === 400 && cause.includes("`code`")) return WRONG_CODE;
  return "That didn’t work. Reload this page, and try again.";
}
