import assert from "node:assert/strict";
import { test } from "node:test";
import { balanceShown, RESETS_AT_MIDNIGHT } from "./support/balance.js";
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
import { AS_SERVICE, call, GENIE_URL, newGenie, PAST } from "./support/service.js";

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
  const page = await newPage(t);

  for (const [link, words] of [
    [expired, "This link has expired"],
    [usedUp, "used as many times as it allows"],
  ]) {
    await page.goto(link.url);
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

test("a link opens after what mail filters, newsletters and sentences do to it", async (t) => {
  const genie = await newGenie();
  const { url, token } = await genie.newLink();
  const damaged = [
    url.replace("#", "%23"),
    url.replace("#token=", "%2523token%253D"),
    url.replace("#token=", "#token%3D"),
    url.replace("#token=", "#token=3D"),
    url.replace("#", "/#"),
    url.replace("#", "/%23"),
    url.replace("#", "?"),
    url.replace("#", "?utm_source=letter#"),
    url.replace("#", "?utm_source=letter%23"),
    url.replace("/g/", "//g/"),
    url.replace(token, token.toUpperCase()),
    url.replace(token, `${token.slice(0, 20)}%0D%0A%20${token.slice(20)}`),
    ...["?utm_source=letter", "&fbclid=1", ".", ").", ">", "%22", "。"].map((end) => url + end),
  ];

  for (const link of damaged) {
    const page = await newPage(t);
    await enter(page, link);
    assert.equal(page.url(), genie.page, link);
    await page.close();
  }
  assert.equal((await genie.links())[0].use_count, damaged.length);
});

test("an imported link opens whatever its token's alphabet, and after damage", async (t) => {
  const genie = await newGenie();
  const tokens = ["AB12cd34", "3DzZ-_09", "+Zz/09Yy"].map((part) => part.repeat(8));
  await call("import", { id: genie.id, grants: tokens.map((token) => ({ token })) }, AS_SERVICE);

  for (const { url } of await genie.links()) {
    for (const link of [url, `${url.replace("#token=", "%23token=3D")}).`]) {
      const page = await newPage(t);
      await enter(page, link);
      await page.close();
    }
  }
  const uses = (await genie.links()).map((link) => link.use_count);
  assert.deepEqual(uses, [2, 2, 2]);
});

test("a page's address may have a slash or a full stop, and a wrong one gets a page", async (t) => {
  const genie = await newGenie();
  const page = await newPage(t);
  for (const end of ["/", ".", "/?utm_source=letter"]) {
    await page.goto(genie.page + end);
    await see(page, "This Genie is private");
  }

  const stranger = await page.context().browser().newPage();
  await stranger.goto(`${GENIE_URL}/nothing/at/all`);
  await see(stranger, "There’s no page here");
  await inspect(stranger, "no-page");
  await stranger.close();
});

test("the request form takes any address that the API does", async (t) => {
  const genie = await newGenie();
  const page = await newPage(t);
  await page.goto(genie.page);
  await page.getByLabel("Email address").fill("Jörg@grünwald.example");
  await press(page, "Request access");
  await see(page, "Request sent");
  assert.equal((await genie.call("requests")).requests[0].email, "jörg@grünwald.example");
});

const passOf = (page, genie) =>
  page.evaluate(
    (id) => Object.entries(localStorage).find(([name]) => name.endsWith(`pass:${id}`))[1],
    genie.id,
  );

test("a visitor sees a total allowance run down to nothing", async (t) => {
  const genie = await newGenie();
  const page = await newPage(t);
  await enter(page, (await genie.newLink({ allowance: 3 })).url);
  assert.equal(await balanceShown(page), "3 messages left This allowance doesn’t reset");
  await inspect(page, "visitor-in-balance");

  const pass = await passOf(page, genie);
  await genie.call("spend", { pass, amount: 2 });
  await page.reload();
  assert.match(await balanceShown(page), /^1 message left/);

  await genie.call("spend", { pass });
  await page.reload();
  assert.match(
    await balanceShown(page),
    /^You have no messages left. Your allowance doesn’t reset/,
  );
  await inspect(page, "visitor-nothing-left");
  await press(page, "Continue");
  await see(page, "You’re in");
});

test("a monthly allowance is shown in tokens, with the day that it resets", async (t) => {
  const genie = await newGenie({ unit: "tokens" });
  const link = await genie.newLink({ allowance: 1e15, allowance_period: "month" });
  const page = await newPage(t);
  await enter(page, link.url);
  assert.match(await balanceShown(page), /^1,000,000,000,000,000 tokens left Resets 1 /);
  await inspect(page, "visitor-tokens");

  await genie.call("spend", { pass: await passOf(page, genie), amount: 1e15 });
  await page.reload();
  assert.match(await balanceShown(page), /^You have no tokens left. The limit resets 1 /);
});

test("a public Genie says when its own limit is used up", async (t) => {
  const genie = await newGenie({ is_public: true, monthly_limit: 5 });
  const page = await newPage(t);
  await page.goto(genie.page);
  assert.match(await balanceShown(page), /^5 messages left/);

  await genie.call("spend", { amount: 5 });
  await page.reload();
  const shown = await balanceShown(page);
  assert.match(shown, /^This Genie has no messages left/);
  assert.match(shown, RESETS_AT_MIDNIGHT);
});

test("with no limit, nothing is said about what is left", async (t) => {
  const genie = await newGenie();
  const page = await newPage(t);
  await enter(page, (await genie.newLink()).url);
  assert.equal(await balanceShown(page), "");
  await page.reload();
  assert.equal(await balanceShown(page), "");
});

test("a balance that fails or never arrives keeps nobody out", async (t) => {
  const genie = await newGenie({ visitor_daily_limit: 5 });
  const page = await newPage(t, { provokes: ["balance lost"] });
  await interceptOnce(page, "balance", (route) => route.abort());
  await enter(page, (await genie.newLink()).url);
  assert.equal(await balanceShown(page), "");

  await interceptOnce(page, "balance", () => {});
  await page.reload();
  await press(page, "Continue");
  await see(page, "You’re in");
  assert.match(await balanceShown(page), /^5 messages left/);
});
