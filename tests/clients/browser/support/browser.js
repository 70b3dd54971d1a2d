// These helpers share one Chromium per test file, with a fresh browser context for each person.

import assert from "node:assert/strict";
import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import { after } from "node:test";
import { chromium } from "playwright-core";
import { GENIE_URL } from "./service.js";

export const PHONE = { width: 360, height: 740 };
export const DESKTOP = { width: 1280, height: 800 };

function findChromium() {
  const folders = process.env.PATH.split(delimiter);
  const candidates = ["chromium", "chromium-browser", "google-chrome"].flatMap((name) =>
    folders.map((folder) => join(folder, name)),
  );
  const found = process.env.CHROMIUM || candidates.find((path) => existsSync(path));
  return found ?? assert.fail("Chromium is missing; scripts/test installs it");
}

// Chromium may resolve only loopback hosts, because the real apps under test would otherwise fetch
// fonts and analytics from the internet.
const LOOPBACK_ONLY =
  "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1, EXCLUDE localhost, EXCLUDE *.localhost";

const browser = await chromium.launch({
  executablePath: findChromium(),
  args: ["--disable-gpu", LOOPBACK_ONLY],
});
after(() => browser.close());

/**
 * Opens a page in a fresh browser context. The test fails on any console error, and on any failed
 * request that isn't expected. `provokes` lists the expected failures in order, each as an API
 * action and its outcome, such as "redeem 403" or "redeem lost". It may also be "anything", for a
 * test that cuts the connection or deletes what the page is showing.
 */
export async function newPage(t, { provokes = [], ...options } = {}) {
  const usual = { viewport: DESKTOP, locale: "en-GB", timezoneId: "UTC", reducedMotion: "reduce" };
  const context = await browser.newContext({ ...usual, ...options });
  context.setDefaultTimeout(20_000);

  const errors = [];
  const failedCalls = [];
  const nameOf = (request) => request.postDataJSON()?.action ?? request.url();
  context.on("weberror", (event) => errors.push(event.error().stack));
  context.on("console", (message) => {
    const isFailedCall = message.location().url.endsWith("/genie-access");
    if (message.type() === "error" && !isFailedCall) errors.push(message.text());
  });
  context.on("response", (response) => {
    if (response.status() >= 400)
      failedCalls.push(`${nameOf(response.request())} ${response.status()}`);
  });
  context.on("requestfailed", (request) => {
    // Aborted requests don't count as failures, because navigating aborts all pending requests.
    if (request.failure().errorText !== "net::ERR_ABORTED")
      failedCalls.push(`${nameOf(request)} lost`);
  });
  t.after(async () => {
    await context.close();
    const expected = provokes === "anything" ? failedCalls : provokes;
    assert.deepEqual({ errors, failedCalls }, { errors: [], failedCalls: expected });
  });
  return context.newPage();
}

/**
 * Opens a page for visiting a third-party app behind the guard. Failed requests and console errors
 * don't fail the test, because they are expected there.
 */
export async function newAppPage(t) {
  const context = await browser.newContext({ viewport: DESKTOP, ignoreHTTPSErrors: true });
  context.setDefaultTimeout(60_000);
  t.after(() => context.close());
  return context.newPage();
}

/** Opens the owner's console on the given `tab` of a Genie, signed in as that Genie's owner. */
export async function openConsole(t, genie, tab, options) {
  const page = await newPage(t, options);
  await page.goto(`${GENIE_URL}/console#token=${genie.owner.jwt}`);
  await see(page, genie.name);
  await page.goto(`${GENIE_URL}/console#/genies/${genie.id}/${tab}`);
  await page.getByRole("heading", { level: 1, name: genie.name }).waitFor();
  return page;
}

export const see = (scope, text) => scope.getByText(text).first().waitFor();
export const button = (scope, name) => scope.getByRole("button", { name, exact: true });
export const press = (scope, name) => button(scope, name).click();
export const rowOf = (page, text) => page.getByRole("listitem").filter({ hasText: text });
export const dialog = (page) => page.getByRole("dialog").last();

/** Clicks the navigation link `name`, and waits until the page marks that link as current. */
export async function follow(page, name) {
  const link = page.getByRole("navigation").getByRole("link", { name });
  await link.click();
  await link.and(page.locator("[aria-current]")).waitFor();
}

/** Routes the page's next API call of `action` to `handle`, and leaves all other calls alone. */
export function interceptOnce(page, action, handle) {
  let done = false;
  return page.route("**/genie-access", (route) => {
    if (done || route.request().postDataJSON().action !== action) return route.fallback();
    done = true;
    return handle(route);
  });
}

/** Lets the page's next API call of `action` reach the service, but drops the response. */
export function loseAnswer(page, action) {
  return interceptOnce(page, action, async (route) => {
    await route.fetch();
    await route.abort();
  });
}

/**
 * Lets the page's next API call of `action` reach the service, and then drops its response and every
 * later call. Returns a function that mends the connection.
 */
export async function cutConnectionAfter(page, action) {
  let state = "waiting";
  await page.route("**/genie-access", async (route) => {
    if (state === "waiting" && route.request().postDataJSON().action === action) {
      state = "cut";
      await route.fetch();
      return route.abort();
    }
    return state === "cut" ? route.abort() : route.fallback();
  });
  return () => {
    state = "mended";
  };
}

/** Tells the page that its browser tab has the focus again. */
export const returnTo = (page) => page.evaluate(() => void dispatchEvent(new Event("focus")));

export function blockStorage(page) {
  return page.addInitScript(() => {
    for (const area of ["localStorage", "sessionStorage"]) {
      Object.defineProperty(window, area, {
        get() {
          throw new DOMException("Storage is blocked.", "SecurityError");
        },
      });
    }
  });
}

/**
 * Makes the page's `get-mail-status` calls report the state `mail`. The real service can't report
 * other states here, because it only writes mail to files.
 */
export function reportMailAs(page, mail) {
  return page.route("**/genie-access", (route) =>
    route.request().postDataJSON().action === "get-mail-status"
      ? route.fulfill({ json: { mail } })
      : route.fallback(),
  );
}
