import assert from "node:assert/strict";
import { test } from "node:test";
import {
  blockStorage,
  button,
  interceptOnce,
  loseAnswer,
  newPage,
  press,
  see,
} from "./support/browser.js";
import { inspect } from "./support/inspect.js";
import { serve } from "./support/servers.js";
import { call, GENIE_URL, newGenie, PAST } from "./support/service.js";

async function enter(page, url) {
  await page.goto(url);
  await press(page, "Continue");
  await see(page, "You’re in");
}

test("the token leaves the address bar, survives a reload, and is spent once", async (t) => {
  const genie = await newGenie();
  const link = await genie.newLink();
  const page = await newPage(t);
  await page.goto(link.url);
  await button(page, "Continue").waitFor();
  assert.equal(page.url(), genie.page);

  await page.reload();
  await press(page, "Continue");
  await see(page, "You’re in");
  await inspect(page, "visitor-in");

  await enter(await page.context().newPage(), link.url);
  await enter(await page.context().newPage(), genie.page);
  assert.equal((await genie.links())[0].use_count, 1);
});

for (const storage of ["working", "blocked"]) {
  test(`a lost answer doesn't cost the one use, with storage ${storage}`, async (t) => {
    const genie = await newGenie();
    const link = await genie.newLink({ max_uses: 1 });
    const page = await newPage(t, { provokes: ["redeem lost"] });
    if (storage === "blocked") await blockStorage(page);
    await loseAnswer(page, "redeem");
    await page.goto(link.url);
    await press(page, "Continue");
    await see(page, "can’t be reached");
    assert.equal((await genie.links())[0].use_count, 1);

    await page.reload();
    await press(page, "Continue");
    await see(page, "You’re in");
    await page.reload();
    await see(page, "Welcome back");
  });
}

test("a dead link says what happened, but takes nothing from someone who is in", async (t) => {
  const genie = await newGenie();
  const expired = await genie.newLink({ expires_at: PAST });
  const usedUp = await genie.newLink({ max_uses: 1 });
  await call("redeem", { token: usedUp.token });
  const page = await newPage(t, { provokes: ["redeem 403", "redeem 403", "redeem 403"] });

  for (const [link, words] of [
    [expired, "This link has expired"],
    [usedUp, "used as many times as it allows"],
  ]) {
    await page.goto(link.url);
    await press(page, "Continue");
    await see(page, words);
    await button(page, "Request access").waitFor();
  }
  await enter(page, (await genie.newLink()).url);
  await enter(page, usedUp.url);
});

test("a link outlives a rename, even when another Genie takes the old name", async (t) => {
  const genie = await newGenie();
  const link = await genie.newLink();
  await genie.call("save-genie", { name: "Renamed", url_name: "renamed" });
  await newGenie({ url_name: genie.url_name });
  const page = await newPage(t);
  await enter(page, link.url);
  await see(page, "You have access to Renamed");
  assert.equal(page.url(), `${GENIE_URL}/g/renamed`);
});

test("the pass joins the Genie's own fragment, and a public Genie gets none", async (t) => {
  const home = await serve(t, (_, response) => response.end("Home"));
  const url = `${home}/app?lang=en#/chat`;
  const genie = await newGenie({ url });
  const page = await newPage(t);
  await page.goto((await genie.newLink()).url);
  await press(page, "Continue");
  await see(page, "Home");
  const [before, pass] = page.url().split("&pass=");
  assert.equal(before, url);
  assert.equal((await call("check", { id: genie.id, pass })).allowed, true);

  await page.goto((await newGenie({ url, is_public: true })).page);
  await see(page, "open to everyone");
  await press(page, "Continue");
  await see(page, "Home");
  assert.equal(page.url(), url);
});

test("an outage can be retried, and an unknown Genie is said to be so", async (t) => {
  const page = await newPage(t, { provokes: ["get-genie lost", "get-genie 404"] });
  await interceptOnce(page, "get-genie", (route) => route.abort());
  await page.goto(`${GENIE_URL}/g/nobody`);
  await see(page, "Something went wrong");
  await inspect(page, "visitor-outage");
  await press(page, "Try again");
  await see(page, "There’s no Genie here");
  await inspect(page, "visitor-unknown");
});
