// These tests follow visitors who open a second link, an old link, or the same link twice.

import assert from "node:assert/strict";
import { test } from "node:test";
import { blockStorage, button, newAppPage, press, see } from "./support/browser.js";
import { askAndBeApproved, enter, guarded, showPath } from "./support/guarded.js";
import { inspect } from "./support/inspect.js";
import { askForCode, enterCode } from "./support/proving.js";
import { serve, startGuard } from "./support/servers.js";
import { call, mailedCode, newGenie, PAST } from "./support/service.js";

const SOON = { expires_at: "2090-01-15" };

const usesOf = async (genie, link) =>
  (await genie.links()).find(({ id }) => id === link.id).use_count;

/** Returns a Genie whose links open at `place`, and the words that a visitor sees once they are in. */
async function at(t, place) {
  if (place === "guard") return { ...(await guarded(t)), inside: "The app at /" };
  return { genie: await newGenie(), page: await newAppPage(t), inside: "You’re in" };
}

test("someone who is approved for more time while still in stays in", async (t) => {
  const { genie, url, page } = await guarded(t);
  const first = await genie.newLink(SOON);
  await enter(page, first.url);
  await page.goto(`${url}/.genie/#request`);
  const approval = await askAndBeApproved(page, genie, "Ask for more time");

  await page.goto(approval);
  await see(page, "This link gives you more");
  await inspect(page, "guard-offered-more");
  await press(page, "Keep the access that I have");
  await see(page, /Access ends .*2090/);
  await enter(page, approval);
  await genie.call("update", { id: first.id, expires_at: PAST });
  await page.reload();
  await see(page, "The app at /");
});

for (const place of ["service", "guard"]) {
  test(`at the ${place}, a worse link is spent only once the better access has ended`, async (t) => {
    const { genie, page, inside } = await at(t, place);
    const [better, worse] = [await genie.newLink(), await genie.newLink(SOON)];
    await enter(page, better.url, inside);
    await enter(page, worse.url, inside);
    assert.equal(await usesOf(genie, worse), 0);

    await page.goto(worse.url);
    await see(page, "Access has no end date");
    await genie.call("delete", { id: better.id });
    await press(page, "Continue");
    await see(page, inside);
    assert.equal(await usesOf(genie, worse), 1);
  });

  test(`at the ${place}, a longer link that asks who they are does ask someone who is in`, async (t) => {
    const { genie, page, inside } = await at(t, place);
    await enter(page, (await genie.newLink(SOON)).url, inside);
    const [longer, email] = [await genie.newLink({ require_email: true }), `in@${place}.example`];
    await enter(page, longer.url, "asks who you are");
    await askForCode(page, email);
    await enterCode(page, await mailedCode(email));
    await see(page, inside);
    assert.equal((await genie.call("list-admissions", { id: longer.id })).admissions.length, 1);
  });

  test(`at the ${place}, a wrong address is corrected, and the code outlasts its tab`, async (t) => {
    const { genie, page, inside } = await at(t, place);
    const link = await genie.newLink({ domains: ["uni.example", "lab.example"] });
    const email = `${place}@uni.example`;
    await enter(page, link.url, "for addresses at uni.example or lab.example");
    await askForCode(page, "ada@home.example");
    await see(page, "only for addresses at");
    await page.getByLabel("Email address").fill(email);
    await page.keyboard.press("Enter");
    const code = await mailedCode(email);
    await page.getByLabel("Six-digit code").waitFor();
    assert.deepEqual((await genie.call("requests")).requests, []);

    const tab = await page.context().newPage();
    await tab.goto((await genie.newLink()).url);
    await see(tab, "You’ve been invited");
    await tab.goto(link.url);
    await enterCode(tab, code);
    await see(tab, inside);
  });

  test(`at the ${place}, a blocked address is told so, and gets no form`, async (t) => {
    const { genie, page } = await at(t, place);
    const error = { code: "GENIE_PRIVATE", status: 403, reason: "blocked", message: "Blocked." };
    await page.goto((await genie.newLink()).url);
    await button(page, "Continue").waitFor();
    await page.route(/\/(genie-access|session)$/, (route) =>
      route.fulfill({ status: 403, json: { error } }),
    );
    await press(page, "Continue");
    await see(page, "The owner has blocked this address");
    assert.equal(await page.locator("form").count(), 0);
    await inspect(page, `${place}-blocked`);
  });
}

test("a code can be typed in a browser that didn't ask for it", async (t) => {
  const { genie, page, inside } = await at(t, "service");
  const [link, email] = [await genie.newLink({ require_email: true }), "phone@example.com"];
  await call("request-code", { token: link.token, email });
  await blockStorage(page);
  await enter(page, link.url, "asks who you are");
  await page.getByLabel("Email address").fill(email);
  await press(page, "I already have a code");
  await enterCode(page, await mailedCode(email));
  await see(page, inside);
});

test("a link that is opened at the guard and at the service is used once", async (t) => {
  const { genie, url, earlier, page } = await guarded(t);
  await genie.call("save-genie", { url_name: `renamed-${genie.url_name}` });
  await enter(page, `${url}/.genie/#token=${earlier.token}`);
  await enter(page, earlier.url);
  assert.equal((await genie.links())[0].use_count, 1);
});

test("Back doesn't undo a sign-out", async (t) => {
  const [genie, page] = [await newGenie(), await newAppPage(t)];
  const link = await genie.newLink({ max_uses: 1 });
  await startGuard(t, genie, await serve(t, showPath), "--app", "openai");
  await page.goto(genie.page);
  await enter(page, link.url.replace("#", "?from=mail#"), "Paste these");
  await press(page, "Sign out of this browser");
  await see(page, "This Genie is private");

  await page.goBack();
  await button(page, "Request access").waitFor();
  await page.goto(link.url);
  await see(page, "used as many times as it allows");
});

test("a pass from before the guard outlasts an outage, and gives way to a longer link", async (t) => {
  const [genie, page] = [await newGenie(), await newAppPage(t)];
  const [first, longer] = [await genie.newLink({ ...SOON, max_uses: 1 }), await genie.newLink()];
  await enter(page, first.url, "You’re in");
  const url = await startGuard(t, genie, await serve(t, showPath));
  await page.route(`${url}/**`, (route) => route.fulfill({ status: 502, body: "No guard" }));
  await enter(page, first.url, "No guard");
  await page.unrouteAll();
  await enter(page, first.url);

  await enter(page, longer.url);
  await genie.call("update", { id: first.id, expires_at: PAST });
  await page.reload();
  await see(page, "The app at /");
});

test("a link is spent only once the page has offered it, and said that it ends sooner", async (t) => {
  const { genie, page } = await guarded(t);
  await enter(page, (await genie.newLink({ allowance: 1 })).url);
  const other = await genie.newLink(SOON);
  await page.goto(other.url);
  await see(page, "Welcome back");
  await genie.call("spend", { pass: (await page.context().cookies())[0].value });
  await press(page, "Continue");
  await see(page, "The app at /");
  assert.equal(await usesOf(genie, other), 0);

  await page.goto(other.url);
  await see(page, "but it ends sooner");
  await press(page, "Continue");
  await see(page, "The app at /");
  assert.equal(await usesOf(genie, other), 1);
});

test("a request made at any path of an API ends on the key page", async (t) => {
  const { genie, url, page } = await guarded(t, "--app", "openai");
  await page.goto(`${url}/v1/models`);
  await enter(page, await askAndBeApproved(page, genie, "Request access"), "Paste these");
  for (const path of ["/v1", "/v1/", "/v1/chat/completions"]) {
    await page.goto(url + path);
    await see(page, "Paste these");
  }
});

test("a guest who arrives at a closed page is led on to an open one", async (t) => {
  const { genie, page } = await guarded(t, "--allow", "/chat");
  await enter(page, (await genie.newLink()).url, "This page isn’t open to you");
  await inspect(page, "guard-closed");
  await page.getByRole("link", { name: "Go to the app" }).click();
  await see(page, "The app at /chat");
});

test("a link with a doubled slash or a damaged path opens, also for someone who is in", async (t) => {
  const { genie, url, page } = await guarded(t);
  const { token } = await genie.newLink();
  await enter(page, `${url}//chat#token=${token}`, "The app at //chat");
  for (const path of ["//.genie/#", "/.genie#", "/.genie%23", "/.Genie/#", "/.genie//#"]) {
    for (const visitor of [page, await newAppPage(t)]) {
      await enter(visitor, `${url}${path}token=${token}`);
      assert.equal(visitor.url(), `${url}/`, path);
    }
  }
});

test("a link from before --public-url leads there, and doesn't loop if that leads back", async (t) => {
  const [genie, page] = [await newGenie(), await newAppPage(t)];
  let answer = showPath;
  const moved = await serve(t, (request, response) => answer(request, response));
  const url = await startGuard(t, genie, await serve(t, showPath), "--public-url", moved);
  const { token } = await genie.newLink();
  await page.goto(`${url}/.genie/#token=${token}`);
  await page.waitForURL(`${moved}/.genie/#token=${token}`);

  answer = (request, response) => response.writeHead(302, { location: url + request.url }).end();
  const other = await newAppPage(t);
  await other.goto(`${url}/.genie/#token=${token}`);
  await see(other, "This app has moved");
  await inspect(other, "guard-moved");
});
