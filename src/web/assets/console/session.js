// This module tracks who is signed in to the admin console, and calls the API as that user.

import { call, isRefusal } from "../common/api.js";
import { browserStore, tabStore } from "../common/storage.js";

/** @import { Profile } from "./types.js" */

/** @type {{credential: string, profile: Profile} | undefined} */
let current;

/** This target fires an `ended` event when the API rejects the signed-in user's credential. */
export const sessionEvents = new EventTarget();

export const signedInProfile = () => current?.profile;

/** @param {string} credential */
const isSessionToken = (credential) => credential.startsWith("hg_session_");

const storedCredential = () => tabStore.get("credential") ?? browserStore.get("credential");

/** Returns whether another browser tab has changed the stored credential by signing in or out. */
export const isOutOfDate = () => storedCredential() !== (current?.credential ?? null);

/** @param {string} credential */
export async function signIn(credential) {
  if (!/^[!-~]+$/.test(credential)) throw new Error("That isn’t a key. Copy it again, whole.");
  const { profile } = await call("me", {}, { credential });
  current = { credential, profile };
  // Signing out can't revoke an API key or a JWT, so those are stored only until the tab closes.
  tabStore.set("credential", isSessionToken(credential) ? null : credential);
  if (isSessionToken(credential)) browserStore.set("credential", credential);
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

/**
 * Signs out of the current credential, and also of any session token in localStorage. Otherwise, a
 * user who signed out of an API key would be signed in by that stored token on the next reload.
 */
export async function signOut() {
  for (const credential of new Set([current?.credential, browserStore.get("credential")])) {
    if (!credential) continue;
    try {
      if (isSessionToken(credential)) await call("sign-out", {}, { credential });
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
export async function callApi(action, params, idempotencyKey) {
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
