// Our reverse proxy, which protects a Genie's web app, serves this page under `/.genie/` and in
// place of any app page that the visitor may not open. The app's scripts share this origin and
// could read localStorage, so the visitor's access token is kept only in a cookie.

import { isRefusal, ROOT } from "../common/api.js";
import { h } from "../common/dom.js";
import { secretIn } from "../common/secrets.js";
import { browserStore } from "../common/storage.js";
import { send } from "./calls.js";
import { enter, findGenie } from "./entering.js";
import { keepToken } from "./memory.js";
import { startPage } from "./page.js";

/** @import { VisitorState, Proof } from "./entering.js" */

const KEY_PAGE = new URL("key", ROOT).pathname;
const isOwnPage =
  `${location.pathname}/`.startsWith(ROOT.pathname) && location.pathname !== KEY_PAGE;
const PASS_IN_FRAGMENT = /[#&]pass=([0-9a-f]{64})$/;

/**
 * Returns the share link's token, and removes it from the address bar. If the URL belongs to the
 * app behind our reverse proxy, only the fragment is searched, as the query string is the app's.
 */
function takeToken() {
  const token = secretIn("token", isOwnPage ? location.href : location.hash);
  if (isOwnPage) return keepToken(token, ROOT.pathname);
  return keepToken(token?.match(/^[0-9a-f]{64}$/)?.[0], location.pathname + location.search);
}

/**
 * @param {string | undefined} token
 * @returns {Promise<VisitorState | "left" | undefined>}
 */
async function loadVisitor(token) {
  const pass = location.hash.match(PASS_IN_FRAGMENT)?.[1];
  if (pass && (await exchangePass(pass))) return "left";
  // The app URL that the visitor wanted is saved, so that they return to it once they are let in.
  if (!isOwnPage) browserStore.set("asked", location.href);

  const [found, linked, session] = await Promise.all([
    findGenie({}),
    token ? findGenie({ token }) : undefined,
    send("GET", "session"),
  ]);
  const [isAllowed, hasPass] = [session.allowed, session.has_cookie];
  if (!found) return undefined;
  return {
    genie: found.genie,
    token: linked && token,
    link: linked?.link,
    isAllowed,
    allowedUntil: session.expires_at,
    balance: Promise.resolve(session.balance),
    hasPass,
  };
}

/**
 * Exchanges `pass`, the visitor's access token from the URL, for a session cookie, and opens the
 * app behind our reverse proxy. Returns false if the token is refused.
 * @param {string} pass
 */
async function exchangePass(pass) {
  try {
    await startSession({ pass });
  } catch (error) {
    if (!isRefusal(error, 403, 404)) throw error;
    return false;
  } finally {
    history.replaceState(null, "", location.href.replace(PASS_IN_FRAGMENT, ""));
  }
  openApp();
  return true;
}

/**
 * @param {VisitorState} visitor
 * @param {Proof} [proof]
 */
async function goIn(visitor, proof) {
  await enter(visitor, (token, idempotencyKey) =>
    startSession({ token, ...proof }, idempotencyKey),
  );
  openApp();
}

/**
 * @param {{token?: string, pass?: string} & Partial<Proof>} credentials
 * @param {string} [idempotencyKey]
 */
async function startSession(credentials, idempotencyKey) {
  await send("POST", "session", credentials, { idempotencyKey });
  if (!(await send("GET", "session")).allowed) {
    throw new Error("Your browser didn’t keep this site’s cookie. Allow cookies, and try again.");
  }
}

function openApp() {
  const asked = browserStore.get("asked");
  browserStore.set("asked", null);
  history.replaceState(null, "");
  if (!isOwnPage) location.reload();
  else location.replace(asked?.startsWith(`${location.origin}/`) ? asked : "/");
}

const keyLink = () => h("a", { href: KEY_PAGE, class: "aside" }, "Your key, and signing out");

startPage({ isOwnPage, takeToken, loadVisitor, goIn, extraLink: keyLink });
