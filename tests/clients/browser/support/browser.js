// One Chromium for each test file, and a fresh profile in it for each person.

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

// Real apps ask other hosts for fonts and analytics.
const LOOPBACK_ONLY = "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1, EXCLUDE localhost";

const browser = await chromium.launch({
  executablePath: findChromium(),
  args: ["--disable-gpu", LOOPBACK_ONLY],
});
after(() => browser.close());

/**
 * Opens a page in a fresh profile. The test fails on any console error but those in `provokes`:
 * the calls that it makes fail, in order, such as "redeem 403" or "redeem lost".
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
    // A navigation aborts whatever was still under way.
    if (request.failure().errorText !== "net::ERR_ABORTED")
      failedCalls.push(`${nameOf(request)} lost`);
  });
  t.after(async () => {
    await context.close();
    assert.deepEqual({ errors, failedCalls }, { errors: [], failedCalls: provokes });
  });
  return context.newPage();
}

/** A page on a guarded app. Refusals and the app's own complaints are expected there. */
export async function newAppPage(t) {
  const context = await browser.newContext({ viewport: DESKTOP, ignoreHTTPSErrors: true });
  context.setDefaultTimeout(60_000);
  t.after(() => context.close());
  return context.newPage();
}

/** The console, signed in as a Genie's owner, on one of its tabs. */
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

/** Goes to a tab or a section, and waits until the one before has gone. */
export async function follow(page, name) {
  const link = page.getByRole("navigation").getByRole("link", { name });
  await link.click();
  await link.and(page.locator("[aria-current]")).waitFor();
}

/** Hands the next call of `action` to `handle`, and lets every other call by. */
export function interceptOnce(page, action, handle) {
  let done = false;
  return page.route("**/genie-access", (route) => {
    if (done || route.request().postDataJSON().action !== action) return route.fallback();
    done = true;
    return handle(route);
  });
}

/** The next call of `action` takes effect, but its answer never arrives. */
export function loseAnswer(page, action) {
  return interceptOnce(page, action, async (route) => {
    await route.fetch();
    await route.abort();
  });
}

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

/** The service under test only writes mail to files. This has the page told otherwise. */
export function reportMailAs(page, mail) {
  return page.route("**/genie-access", (route) =>
    route.request().postDataJSON().action === "get-mail-status"
      ? route.fulfill({ json: { mail } })
      : route.fallback(),
  );
}
