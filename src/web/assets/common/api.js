// The browser pages call this service through this module, using its public JSON API.

// The service's root URL is relative to this file, so a proxy may serve it under a path prefix.
export const ROOT = new URL("../../", import.meta.url);
const TIMEOUT_MS = 30_000;

/**
 * A Refusal is a 4xx response from the API, so the call is known to have had no effect. After any
 * other error, such as a timeout, the call may or may not have taken effect.
 */
export class Refusal extends Error {
  /**
   * @param {{message: string, status: number, reason?: string}} error
   * @param {number} retryAfter How many seconds the API asks the client to wait before retrying.
   */
  constructor({ message, status, reason }, retryAfter) {
    super(message);
    this.status = status;
    this.reason = reason;
    this.retryAfter = retryAfter;
  }
}

/**
 * @param {unknown} error
 * @param {number[]} statuses
 * @returns {error is Refusal}
 */
export function isRefusal(error, ...statuses) {
  return error instanceof Refusal && statuses.includes(error.status);
}

/**
 * @param {string} action
 * @param {object} [params]
 * @param {{credential?: string, idempotencyKey?: string}} [options]
 * @returns {Promise<any>}
 */
export function call(action, params, options) {
  return send("POST", "genie-access", { action, ...params }, options);
}

/**
 * @param {string} method
 * @param {string} path
 * @param {object} [json]
 * @param {{credential?: string, idempotencyKey?: string}} [options]
 * @returns {Promise<any>}
 */
export async function send(method, path, json, { credential, idempotencyKey } = {}) {
  const headers = new Headers({ "content-type": "application/json" });
  if (credential) headers.set("authorization", `Bearer ${credential}`);
  if (idempotencyKey) headers.set("idempotency-key", idempotencyKey);

  const response = await fetch(new URL(path, ROOT), {
    method,
    headers,
    body: json && JSON.stringify(json),
    signal: AbortSignal.timeout(TIMEOUT_MS),
    // Our pages' default referrer policy, `no-referrer`, makes some browsers send `Origin: null`.
    // This policy makes them send the page's real origin.
    referrerPolicy: "strict-origin",
  }).catch(() => {
    throw new Error("The server can’t be reached. Check your connection and try again.");
  });
  const answer = await response.json().catch(() => null);
  if (response.ok && answer) return answer;
  if (response.status < 500 && answer?.error?.code) {
    throw new Refusal(answer.error, Number(response.headers.get("retry-after") ?? 1));
  }
  throw new Error("The server had a problem. Try again in a moment.");
}

/** Returns a random idempotency key. `crypto.randomUUID` is avoided, as it requires HTTPS. */
export function newIdempotencyKey() {
  const bytes = crypto.getRandomValues(new Uint8Array(16));
  return Array.from(bytes, (byte) => byte.toString(16).padStart(2, "0")).join("");
}
