// Our reverse proxy, which protects a Genie's web app, serves this page under `/.genie/` and in
// place of any app page that the visitor may not open. The app's scripts share this origin and
// could read localStorage, so the visitor's access token is kept only in a cookie.

import { isRefusal, ROOT } from "../common/api.js";
import { showCard } from "../common/card.js";
import { h } from "../common/dom.js";
import { secretIn } from "../common/secrets.js";
import { browserStore, tabStore } from "../common/storage.js";
import { send } from "./calls.js";
import { describeLink, enter, findGenie } from "./entering.js";
import { keepToken } from "./memory.js";
import { startPage } from "./page.js";

/** @import { VisitorState, Proof } from "./entering.js" */

const KEY_PAGE = new URL("key", ROOT).pathname;
const isOwnPage = /^\/+\.genie(\/|%|$)/i.test(location.pathname) && location.pathname !== KEY_PAGE;
// This page may answer a form that a limit has refused. Reloading it would send the form again.
const isOverLimit = "overLimit" in document.documentElement.dataset;
const PASS_IN_FRAGMENT = /[#&]pass=([0-9a-f]{64})$/;
const REDIRECT_LOOP_MS = 10_000;

/**
 * Returns the share link's token, and removes it from the address bar. If the URL belongs to the
 * app behind our reverse proxy, only the fragment is searched, as the query string is the app's.
 */
function takeToken() {
  const token = secretIn("token", isOwnPage ? location.href : location.hash);
  if (isOwnPage) return keepToken(token, ROOT.pathname);
  return keepToken(token?.match(/^[\w+/-]{64}$/)?.[0], location.href.replace(/#.*/, ""));
}

/**
 * @param {string | undefined} token
 * @returns {Promise<VisitorState | "left" | undefined>}
 */
async function loadVisitor(token) {
  if (await escapeServiceWorker()) return "left";
  const session = await send("GET", "session");
  if (session.public_origin && session.public_origin !== location.origin) {
    moveTo(session.public_origin, token);
    return "left";
  }
  const pass = location.hash.match(PASS_IN_FRAGMENT)?.[1];
  if (pass && (await exchangePass(pass))) return "left";
  // The app URL that the visitor wanted is saved, so that they return to it once they are let in.
  // If the app is an API, it has no page to return to, and visitors are shown their API key
  // instead.
  if (!isOwnPage && !isOverLimit && !session.is_api) browserStore.set("asked", location.href);

  const [found, linked] = await Promise.all([
    findGenie({}),
    token ? findGenie({ token }) : undefined,
  ]);
  if (!found) return undefined;
  return {
    genie: found.genie,
    token: linked && token,
    link: linked?.link && { ...linked.link, ...(await describeLink("link", token)) },
    isAllowed: session.allowed,
    allowedUntil: session.expires_at,
    balance: Promise.resolve(session.balance),
    knownBalance: session.balance,
    hasPass: session.has_cookie,
  };
}

/**
 * Loads this page again without the app's service worker, if it has one, and returns whether it
 * does so. The worker could answer this page's calls from its cache. The app's data isn't touched,
 * and the app registers its worker again when it is next opened.
 */
async function escapeServiceWorker() {
  const { serviceWorker } = navigator;
  const registration = serviceWorker?.controller && (await serviceWorker.getRegistration());
  if (!registration) return false;
  await registration.unregister();
  location.reload();
  return true;
}

/**
 * Opens this page at the app's public origin, which is the only one that can let a browser in. If
 * that origin has just redirected the visitor back here, they are told so, rather than sent again.
 * @param {string} origin
 * @param {string | undefined} token
 */
function moveTo(origin, token) {
  const path = isOwnPage ? ROOT.pathname : location.pathname + location.search;
  const address = origin + path + (token ? `#token=${token}` : location.hash);
  if (Date.now() - Number(tabStore.get("moved")) > REDIRECT_LOOP_MS) {
    tabStore.set("moved", String(Date.now()));
    return location.replace(address);
  }
  const lead = `It is now at ${origin}. If that leads back here, tell the app’s owner.`;
  showCard(
    { symbol: "link", title: "This app has moved", lead },
    h("div", { class: "buttons" }, h("a", { href: address, class: "button primary" }, "Go there")),
  );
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
  if (isOverLimit) location.replace("/");
  else if (!isOwnPage) location.reload();
  else location.replace(asked?.startsWith(`${location.origin}/`) ? asked : "/");
}

const keyLink = () => h("a", { href: KEY_PAGE, class: "aside" }, "Your key, and signing out");

startPage({ isOwnPage, takeToken, loadVisitor, goIn, extraLink: keyLink });
