// Who is signed in, and calls in their name.

import { call, isRefusal, newIdempotencyKey } from "../common/api.js";
import { browserStore, tabStore } from "../common/storage.js";

/** @import { Profile } from "./types.js" */

/** @type {{credential: string, profile: Profile} | undefined} */
let current;

/** Fires `ended` when the service stops accepting the credential. */
export const sessionEvents = new EventTarget();

export const signedInProfile = () => current?.profile;

/** @param {string} credential */
const isMailedSession = (credential) => credential.startsWith("hg_session_");

const storedCredential = () => tabStore.get("credential") ?? browserStore.get("credential");

/** Whether another tab has signed in or out since this one did. */
export const isOutOfDate = () => storedCredential() !== (current?.credential ?? null);

/** @param {string} credential */
export async function signIn(credential) {
  if (!/^[!-~]+$/.test(credential)) throw new Error("That isn’t a key. Copy it again, whole.");
  const { profile } = await call("me", {}, { credential });
  current = { credential, profile };
  // A key or a JWT can't be ended from here, so it must not outlive the tab.
  tabStore.set("credential", isMailedSession(credential) ? null : credential);
  if (isMailedSession(credential)) browserStore.set("credential", credential);
}

/** Signs in with the stored credential, if there is one and it still works. */
export async function resume() {
  current = undefined;
  const credential = storedCredential();
  if (!credential) return;
  try {
    await signIn(credential);
  } catch (error) {
    if (!isRefusal(error, 401)) throw error;
    forget(credential);
  }
}

/** Also ends a stored mailed session while a key is in use, or the next reload would resume it. */
export async function signOut() {
  for (const credential of new Set([current?.credential, browserStore.get("credential")])) {
    if (!credential) continue;
    try {
      if (isMailedSession(credential)) await call("sign-out", {}, { credential });
    } catch (error) {
      if (!isRefusal(error, 401)) throw error;
    }
    forget(credential);
  }
}

/** @param {string} credential */
function forget(credential) {
  if (current?.credential === credential) current = undefined;
  for (const store of [tabStore, browserStore]) {
    if (store.get("credential") === credential) store.set("credential", null);
  }
}

/**
 * @param {string} action
 * @param {object} [params]
 * @param {string} [idempotencyKey]
 */
export async function ask(action, params, idempotencyKey) {
  const credential = current?.credential;
  try {
    return await call(action, params, { credential, idempotencyKey });
  } catch (error) {
    if (isRefusal(error, 401) && credential && credential === current?.credential) {
      forget(credential);
      sessionEvents.dispatchEvent(new Event("ended"));
    }
    throw error;
  }
}

/**
 * The keys of writes that haven't been seen to succeed.
 * @type {Map<string, string>}
 */
const unconfirmed = new Map();

/**
 * Trying a failed write again repeats its key, so it can't take effect twice.
 * @param {string} action
 * @param {object} params
 */
export async function write(action, params) {
  const intent = JSON.stringify([action, params]);
  const key = unconfirmed.get(intent) ?? newIdempotencyKey();
  unconfirmed.set(intent, key);
  const answer = await ask(action, params, key);
  unconfirmed.delete(intent);
  return answer;
}
