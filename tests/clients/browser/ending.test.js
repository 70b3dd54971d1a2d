// These tests end a visitor's access while a guarded app is open, or is kept by their browser.

import assert from "node:assert/strict";
import { test } from "node:test";
import { button, newAppPage, press, see } from "./support/browser.js";
import { askAndBeApproved, enter, guarded } from "./support/guarded.js";
import { inspect } from "./support/inspect.js";
import { offlineApp } from "./support/offline-app.js";
import { serve, startGuard } from "./support/servers.js";
import { newGenie, PAST } from "./support/service.js";

const APP = "The notes app";

async function inOfflineApp(t, strategy, terms = {}, ...flags) {
  const genie = await newGenie();
  const app = await serve(t, offlineApp(strategy));
  const url = await startGuard(t, genie, app, "--count", "/ask", ...flags);
  const [link, page] = [await genie.newLink(terms), await newAppPage(t)];
  await enter(page, link.url, APP);
  await page.waitForFunction(() => navigator.serviceWorker.controller);
  const stored = () => page.evaluate(async () => [localStorage.signIn, await caches.keys()]);
  return { genie, url, link, page, stored, before: await stored() };
}

for (const strategy of ["cache first", "network first"]) {
  test(`${strategy}: a revoked visitor asks, and comes back to their page and data`, async (t) => {
    const { genie, url, link, page, stored, before } = await inOfflineApp(t, strategy);
    await page.goto(`${url}/notes/7`);
    await press(page, "Send");
    await see(page, "Answered 200");
    await genie.call("delete", { id: link.id });
    // The browser is also checking for a newer worker, which holds up any call to unregister one.
    await page.evaluate(async () => {
      (await navigator.serviceWorker.getRegistration()).update();
      document.querySelector("button").click();
    });
    await see(page, "Your access has ended");

    await enter(page, await askAndBeApproved(page, genie, "Request access"), APP);
    assert.equal(page.url(), `${url}/notes/7`);
    assert.deepEqual(await stored(), before);
  });

  test(`${strategy}: the key page opens, and signing out ends on our page`, async (t) => {
    const { url, page } = await inOfflineApp(t, strategy);
    await page.goto(`${url}/.genie/key`);
    await press(page, "Sign out of this browser");
    await button(page, "Request access").waitFor();
  });
}

for (const flags of [[], ["--no-script"]]) {
  for (const opened of ["the cached page", "a new link"]) {
    test(`after an expiry, ${opened} leads to our page ${flags}`, async (t) => {
      const visit = await inOfflineApp(t, "cache first", {}, ...flags);
      const { genie, url, link, page } = visit;
      await page.goto("about:blank");
      await genie.call("update", { id: link.id, expires_at: PAST });

      if (opened === "a new link")
        await enter(page, (await genie.newLink()).url.replace("/.genie", "//.genie"), APP);
      else {
        await page.goto(url, { waitUntil: "commit" });
        await see(page, "Your access has ended");
      }
      assert.deepEqual(await visit.stored(), visit.before);
    });
  }
}

test("a page that makes no requests learns of the end, but not of an outage", async (t) => {
  const { genie, page } = await guarded(t);
  const link = await genie.newLink();
  await page.clock.install();
  await enter(page, link.url);
  await page.route("**/.genie/status", (route) => route.fulfill({ status: 500, json: {} }));
  const failed = page.waitForResponse((response) => response.status() === 500);
  await page.clock.runFor(10_000);
  await failed;
  await page.unrouteAll();
  await see(page, "The app at /");

  await genie.call("delete", { id: link.id });
  await page.clock.runFor(10_000);
  await see(page, "Your access has ended");
});

test("an app's own 401 reaches the app", async (t) => {
  const { genie, page } = await guarded(t);
  await enter(page, (await genie.newLink()).url);
  const withoutCookie = async () => (await fetch("/", { credentials: "omit" })).status;
  assert.equal(await page.evaluate(withoutCookie), 401);
});

test("the last answer stays on the screen, and the next message leads to asking for more", async (t) => {
  const { genie, page } = await inOfflineApp(t, "cache first", { allowance: 1 });
  await press(page, "Send");
  await see(page, "Answered 200");
  await see(page, "There are no messages left for you here");
  await inspect(page, "in-app-nothing-left");
  const inBackground = async () => (await fetch("/ask", { method: "POST" })).status;
  assert.equal(await page.evaluate(inBackground), 429);

  await press(page, "Send");
  await see(page, "You have no messages left");
  await inspect(page, "guard-ran-out");
  await enter(page, await askAndBeApproved(page, genie, "Ask for more", { allowance: 5 }), APP);
  await press(page, "Send");
  await see(page, "Answered 200");
});

test("a limit that all visitors share is told without a form, also after an XMLHttpRequest", async (t) => {
  const { genie, page } = await guarded(t, "--count", "/ask");
  await genie.call("save-genie", { daily_limit: 1 });
  await enter(page, (await genie.newLink()).url);
  await genie.call("spend", { pass: (await page.context().cookies())[0].value });
  await page.keyboard.press("Enter");
  await page.evaluate(() => {
    const request = new XMLHttpRequest();
    request.open("POST", "/ask");
    request.send();
  });
  await see(page, "This Genie has no messages left");
  assert.equal(await page.getByLabel("Email address").count(), 0);
});

test("a refusal leads to our page only if its request was sent soon after a click or Enter", async (t) => {
  const { genie, page } = await guarded(t, "--count", "/ask");
  await page.clock.install();
  await enter(page, (await genie.newLink({ allowance: 0 })).url);
  const ask = async () => (await fetch("/ask", { method: "POST" })).status;
  await page.keyboard.press("Enter");
  await page.clock.runFor(11_000);
  await page.keyboard.press("PageDown");
  assert.equal(await page.evaluate(ask), 429);

  let hold;
  const held = new Promise((resolve) => {
    hold = resolve;
  });
  await page.route("**/ask", hold);
  await page.keyboard.press("Enter");
  await page.evaluate(() => void fetch("/ask", { method: "POST" }));
  const slowRequest = await held;
  await page.clock.runFor(30_000);
  await slowRequest.continue();
  await see(page, "You have no messages left");
});

test("a visitor who stays at the app's prompt gets a notice, and the app gets its answers", async (t) => {
  const { genie, page } = await guarded(t);
  const link = await genie.newLink();
  await enter(page, link.url);
  await page.getByText("The app at /").click();
  await page.evaluate(() => addEventListener("beforeunload", (event) => event.preventDefault()));
  let prompts = 0;
  page.on("dialog", (dialog) => {
    prompts++;
    dialog.dismiss();
  });
  await genie.call("delete", { id: link.id });
  const ask = async () => (await fetch("/ask")).status;
  assert.equal(await page.evaluate(ask), 401);
  await page.getByRole("link", { name: "See what you can do" }).waitFor();
  assert.equal(await page.evaluate(ask), 401);
  assert.equal(prompts, 1);
});

test("the script does nothing when a page runs it again", async (t) => {
  const { genie, page } = await guarded(t);
  await enter(page, (await genie.newLink()).url);
  const wrapped = await page.evaluateHandle(() => fetch);
  await page.addScriptTag({ url: "/.genie/assets/visitor/in-app.js" });
  assert.ok(await page.evaluate((before) => before === fetch, wrapped));
});

test("a form that a limit has refused isn't sent again", async (t) => {
  const { genie, url, page } = await guarded(t, "--count", "POST /chat");
  await enter(page, (await genie.newLink({ allowance: 0 })).url);
  async function sendForm() {
    await page.evaluate(() => {
      document.body.innerHTML = '<form method="post" action="/chat"><button>Send</button></form>';
    });
    await press(page, "Send");
    await see(page, "You have no messages left");
  }
  await sendForm();
  await press(page, "Continue");
  await see(page, "The app at /");
  assert.equal(page.url(), `${url}/`);

  await sendForm();
  await enter(page, await askAndBeApproved(page, genie, "Ask for more", { allowance: 5 }));
  assert.equal(page.url(), `${url}/`);
});
