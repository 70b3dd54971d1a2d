// This module sends the console's writes, and finds out what became of one whose answer was lost.

import { isRefusal, newIdempotencyKey, Refusal } from "../common/api.js";
import { nullIfNotFound } from "./queries.js";
import { callApi } from "./session.js";
import { invalidate } from "./store.js";

const RETRY_DELAYS_MS = [300, 1000, 2500];
/** No further retry starts after this long, so that calls that time out don't add up to minutes. */
const RETRY_PERIOD_MS = 40_000;

/** This error means that a write may or may not have taken effect, as no try of it was answered. */
export class UnknownOutcome extends Error {
  constructor(advice = "Trying again is safe, and tells you which.") {
    super(`The server didn’t answer, so this may or may not have gone through. ${advice}`);
  }
}

/**
 * Sends a write, and repeats it under the same idempotency key until the server says what happened.
 * @param {string} action
 * @param {object} params
 * @param {string} key
 */
async function sendUntilAnswered(action, params, key) {
  const deadline = Date.now() + RETRY_PERIOD_MS;
  try {
    for (let retries = 0; ; retries++) {
      try {
        return await callApi(action, params, key);
      } catch (error) {
        // A retry that fails with 401, 408 or 429 doesn't show whether the first try took effect.
        const isSilent = retries > 0 && isRefusal(error, 401, 408, 429);
        if (error instanceof Refusal && !isSilent) throw error;
        const mayRetry = retries < RETRY_DELAYS_MS.length && Date.now() < deadline;
        if (!mayRetry || isRefusal(error, 401)) throw new UnknownOutcome();
      }
      await new Promise((resolve) => setTimeout(resolve, RETRY_DELAYS_MS[retries]));
    }
  } finally {
    // The data on screen is refetched even after a refusal, because a refusal often means that the
    // data was out of date.
    invalidate();
  }
}

/**
 * Sends an API call that updates or deletes something. Each call gets a new idempotency key, as a
 * reused key would make the server replay an old success, even if the change has since been undone.
 * @param {string} action
 * @param {object} params
 */
export const write = (action, params) => sendUntilAnswered(action, params, newIdempotencyKey());

/**
 * Sends an API call that queues an email or a webhook call. Repeating it would queue a duplicate,
 * so if the outcome is unknown, the error points the owner to the list of deliveries.
 * @param {string} action
 * @param {object} params
 */
export function enqueue(action, params) {
  return write(action, params).catch((error) => {
    const advice = "Deliveries, under Activity, shows which.";
    throw error instanceof UnknownOutcome ? new UnknownOutcome(advice) : error;
  });
}

export const BY_EARLIER_TRY = "by your earlier try, without your later changes";

/**
 * An Intent sends one dialog's API call that creates something. Unlike `write`, it keeps its
 * idempotency key while the outcome is unknown, so that resubmitting can't create a duplicate.
 */
export class Intent {
  #action;
  #key = newIdempotencyKey();
  /**
   * These are the parameters of each try whose outcome is unknown. At most one has taken effect.
   * @type {object[]}
   */
  #unanswered = [];

  /** @param {string} action */
  constructor(action) {
    this.#action = action;
  }

  /**
   * Sends the API call. If an earlier try with other parameters turns out to have gone through,
   * this returns the response to that try instead, with `isEarlier` set. After a success, the next
   * call uses a new idempotency key.
   * @param {object} params
   * @returns {Promise<{answer: any, isEarlier: boolean}>}
   */
  async send(params) {
    let clash;
    for (const tried of [params, ...this.#unanswered]) {
      try {
        const answer = await sendUntilAnswered(this.#action, tried, this.#key);
        this.#key = newIdempotencyKey();
        this.#unanswered = [];
        return { answer, isEarlier: tried !== params };
      } catch (error) {
        if (error instanceof UnknownOutcome && tried === params) this.#unanswered.push(params);
        // The API answers 422 only if this key has already succeeded with other parameters.
        if (!isRefusal(error, 422)) throw error;
        clash = error;
      }
    }
    throw clash;
  }
}

/**
 * Deletes something, and returns the words that say what has happened.
 * @param {string} action
 * @param {object} params
 * @param {string} subject What is deleted, as the start of a sentence, such as "Link".
 */
export async function remove(action, params, subject) {
  const answer = await write(action, params).catch(nullIfNotFound);
  return answer ? `${subject} deleted` : `${subject} was deleted already`;
}
