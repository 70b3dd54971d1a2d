// The visitor's page on a guarded app's origin: under `/.genie/`, and in place of any page of the app
// that they may not open. The app's scripts share this origin, so only a cookie keeps the pass.

import { isRefusal, ROOT } from "../common/api.js";
import { h } from "../common/dom.js";
import { secretIn } from "../common/secrets.js";
import { browserStore } from "../common/storage.js";
import { send } from "./calls.js";
import { enter, findGenie } from "./entering.js";
import { keepToken } from "./memory.js";
import { startPage } from "./page.js";

/** @import { Arrival, Proof } from "./entering.js" */

const KEY_PAGE = new URL("key", ROOT).pathname;
const isOwnPage =
  `${location.pathname}/`.startsWith(ROOT.pathname) && location.pathname !== KEY_PAGE;
const PASS_IN_FRAGMENT = /[#&]pass=([0-9a-f]{64})$/;

/** On the app's own pages, a `token` in the query is the app's. */
function takeToken() {
  const token = secretIn("token", isOwnPage ? location.href : location.hash);
  if (isOwnPage) return keepToken(token, ROOT.pathname);
  return keepToken(token?.match(/^[0-9a-f]{64}$/)?.[0], location.pathname + location.search);
}

/**
 * @param {string | undefined} token
 * @returns {Promise<Arrival | "left" | undefined>}
 */
async function arrive(token) {
  const pass = location.hash.match(PASS_IN_FRAGMENT)?.[1];
  if (pass && (await trade(pass))) return "left";
  // Their link may come by mail, and open in another tab.
  if (!isOwnPage) browserStore.set("asked", location.href);

  const [found, linked, session] = await Promise.all([
    findGenie({}),
    token ? findGenie({ token }) : undefined,
    send("GET", "session"),
  ]);
  const [isAllowed, wasIn] = [session.allowed, session.has_cookie];
  if (!found) return undefined;
  return {
    genie: found.genie,
    token: linked && token,
    link: linked?.link,
    isAllowed,
    allowedUntil: session.expires_at,
    wasIn,
  };
}

/**
 * A link to the service's own page ends here, with the pass that it gave.
 * @param {string} pass
 */
async function trade(pass) {
  try {
    await startSession({ pass });
  } catch (error) {
    if (!isRefusal(error, 403, 404)) throw error;
    return false;
  } finally {
    history.replaceState(null, "", location.href.replace(PASS_IN_FRAGMENT, ""));
  }
  leave();
  return true;
}

/**
 * @param {Arrival} arrival
 * @param {Proof} [proof]
 */
async function goIn(arrival, proof) {
  await enter(arrival, (token, idempotencyKey) =>
    startSession({ token, ...proof }, idempotencyKey),
  );
  leave();
}

/**
 * @param {{token?: string, pass?: string} & Partial<Proof>} shown
 * @param {string} [idempotencyKey]
 */
async function startSession(shown, idempotencyKey) {
  await send("POST", "session", shown, { idempotencyKey });
  if (!(await send("GET", "session")).allowed) {
    throw new Error("Your browser didn’t keep this site’s cookie. Allow cookies, and try again.");
  }
}

function leave() {
  const asked = browserStore.get("asked");
  browserStore.set("asked", null);
  history.replaceState(null, "");
  if (!isOwnPage) location.reload();
  else location.replace(asked?.startsWith(`${location.origin}/`) ? asked : "/");
}

const keyLink = () => h("a", { href: KEY_PAGE, class: "aside" }, "Your key, and signing out");

startPage({ isOwnPage, takeToken, arrive, goIn, forThoseIn: keyLink });
