import assert from "node:assert/strict";
import { test } from "node:test";
import { balanceShown } from "./support/balance.js";
import { button, interceptOnce, newAppPage, press, see } from "./support/browser.js";
import { enter, guarded } from "./support/guarded.js";
import { inspect } from "./support/inspect.js";
import { askForCode, enterCode } from "./support/proving.js";
import { AS_SERVICE, call, mailedCode, mailedUrl } from "./support/service.js";

test("a link leads into the app, whose scripts can't get the pass", async (t) => {
  const { genie, url, page } = await guarded(t);
  const link = await genie.newLink({ max_uses: 1 });
  await enter(page, link.url);
  assert.equal(page.url(), `${url}/`);
  const [{ value: pass, httpOnly }] = await page.context().cookies();
  assert.ok(httpOnly && (await call("check", { id: genie.id, pass })).allowed);

  const found = await page.evaluate(async () => {
    const read = async (path, options) => (await fetch(path, options)).text();
    const tab = open("/.genie/key");
    await new Promise((resolve) => setInterval(() => tab.closed && resolve(), 20));
    return [
      JSON.stringify([localStorage, sessionStorage, history.state, document.cookie]),
      await read("/.genie/key", { headers: { accept: "text/html" } }),
      await read("/.genie/session", { method: "POST", body: "{}" }),
      await read("/.genie/genie-access", { method: "POST", body: '{"action":"redeem"}' }),
    ].join();
  });
  assert.ok(!found.includes(pass) && !found.includes(link.token));

  await enter(page, `${link.url.replace("#", "%23")}?utm_source=letter`);
  assert.equal((await genie.links())[0].use_count, 1);
});

test("a link from before the guard still leads into the app", async (t) => {
  const { earlier, url, page } = await guarded(t);
  assert.ok(!earlier.url.startsWith(url));
  await enter(page, earlier.url);
  assert.equal(page.url(), `${url}/`);
});

test("an imported token leads into the app, from any of its addresses", async (t) => {
  const { genie, url } = await guarded(t);
  const token = "+Zz/0-Y_".repeat(8);
  await call("import", { id: genie.id, grants: [{ token }] }, AS_SERVICE);

  for (const page of [`${url}/.genie/`, `${url}/`, genie.page]) {
    await enter(await newAppPage(t), `${page}#token=${token}`);
  }
  assert.equal((await genie.links())[0].use_count, 3);
});

test("someone without access asks, and arrives at the page that they wanted", async (t) => {
  const { genie, url, page } = await guarded(t);
  const wanted = `${url}//evil.example/chats?token=the-apps-own#latest`;
  await page.goto(wanted);
  await see(page, "This Genie is private");
  await inspect(page, "guard-request");
  await page.getByLabel("Email address").fill("ada@example.com");
  await press(page, "Request access");
  await see(page, "Request sent");

  const [{ id }] = (await genie.call("requests")).requests;
  await genie.owner.call("resolve", { requestId: id, solution: "approved" });
  const fromMail = await page.context().newPage();
  await enter(fromMail, await mailedUrl("ada@example.com", url));
  assert.equal(fromMail.url(), wanted);
});

test("a pass or a token on a page of the app opens that page", async (t) => {
  const { genie, url, page } = await guarded(t);
  const { token } = await genie.newLink();
  await enter(page, `${url}/deep?a=1#token=${token}`, "The app at /deep?a=1");
  assert.equal(page.url(), `${url}/deep?a=1`);

  const other = await newAppPage(t);
  await other.goto(`${url}/app#/chat&pass=${(await call("redeem", { token })).pass}`);
  await see(other, "The app at /app");
  assert.equal(other.url(), `${url}/app#/chat`);
});

test("a visitor copies their key for a client, and signs out", async (t) => {
  const { genie, url, page } = await guarded(t, "--app", "openai");
  await enter(page, (await genie.newLink()).url, "Paste these");
  await inspect(page, "guard-key");
  const base = await page.getByLabel("Base URL").inputValue();
  const authorization = `Bearer ${await page.getByLabel("API key").inputValue()}`;
  const answer = await fetch(`${base}/models`, { headers: { authorization } });
  assert.match(await answer.text(), /The app at \/v1\/models/);

  await page.goto(`${url}/.genie/`);
  await see(page, "Welcome back");
  await inspect(page, "guard-welcome");
  await page.getByRole("link", { name: "Your key" }).click();
  await press(page, "Sign out of this browser");
  await button(page, "Request access").waitFor();
  assert.deepEqual(await page.context().cookies(), []);
});

test("two guards on one host keep their cookies apart, and neither app can use the other", async (t) => {
  const [first, second] = [await guarded(t), await guarded(t)];
  const { page } = first;
  await enter(page, (await first.genie.newLink()).url);
  await enter(page, (await second.genie.newLink()).url);

  const refused = page.waitForResponse(`${first.url}/send`);
  await page.evaluate(
    (url) => fetch(url, { method: "POST", mode: "no-cors", credentials: "include" }).catch(String),
    `${first.url}/send`,
  );
  assert.equal((await refused).status(), 403);
  await page.goto(first.url);
  await see(page, "The app at /");
});

test("a domain-bound link leads to one allowance, which a second device shares", async (t) => {
  const { genie, url, page } = await guarded(t, "--count", "/ask");
  await genie.call("save-genie", { visitor_daily_limit: 2 });
  const link = await genie.newLink({ domains: ["uni.example"], max_uses: 1 });
  const ask = (page) => page.evaluate(async () => (await fetch("/ask", { method: "POST" })).status);

  await page.goto(link.url);
  await press(page, "Continue");
  await askForCode(page, "ada@elsewhere.example");
  await see(page, "only for addresses at uni.example");
  await askForCode(page, "ada@uni.example");
  const code = await mailedCode("ada@uni.example");
  await enterCode(page, code);
  await see(page, "The app at /");
  assert.deepEqual([await ask(page), await ask(page), await ask(page)], [200, 200, 429]);

  const phone = await newAppPage(t);
  await phone.goto(link.url);
  await press(phone, "Continue");
  await askForCode(phone, "ada@uni.example");
  await enterCode(phone, await mailedCode("ada@uni.example", code));
  await see(phone, "The app at /");
  await phone.goto(`${url}/ask`);
  await see(phone, "You have no messages left. The limit resets");
  await inspect(phone, "guard-limit");

  const [{ email, spent }, ...others] = (await genie.call("usage")).visitors;
  assert.deepEqual([email, spent, others], ["ada@uni.example", 2, []]);
});

test("a lost link is mailed again, and its holder asks for more time", async (t) => {
  const { genie, url, page } = await guarded(t);
  await genie.call("invite", { emails: ["grace@example.com"] });
  await page.goto(`${url}/chat#request`);
  await press(page, "Send me my link again");
  await page.getByLabel("Email address").fill("grace@example.com");
  await press(page, "Send my link");
  await see(page, "the owner can copy it for you");
  await see(page, "Mail isn’t being sent");
  assert.equal((await genie.call("list-deliveries")).deliveries[0].kind, "link");
  await enter(page, await mailedUrl("grace@example.com", url));

  await page.goto(`${url}/.genie/#request`);
  await page.getByLabel("Email address").fill("grace@example.com");
  await press(page, "Ask for more time");
  await see(page, "Request sent");
  assert.equal((await genie.call("requests")).requests[0].has_access, true);
});

test("the guard's page describes the agent, and tells of a dead link at once", async (t) => {
  const { genie, page } = await guarded(t);
  await genie.call("save-genie", { description: "Answers questions about billing." });
  const link = await genie.newLink({ max_uses: 1, expires_at: "2090-01-15" });
  await page.goto(link.url);
  await see(page, "Answers questions about billing.");
  await see(page, /Access ends .*2090/);

  await call("redeem", { token: link.token });
  await page.reload();
  await see(page, "used as many times as it allows");
  assert.equal(await button(page, "Continue").count(), 0);
});

test("the guard's page and the key page show what is left, and then that nothing is", async (t) => {
  const { genie, url, page } = await guarded(t, "--app", "openai");
  await enter(
    page,
    (await genie.newLink({ allowance: 2, allowance_period: "month" })).url,
    "Paste",
  );
  const authorization = `Bearer ${await page.getByLabel("API key").inputValue()}`;
  const ask = () => fetch(`${url}/v1/completions`, { method: "POST", headers: { authorization } });

  for (const [name, words] of [
    ["balance", /^1 message left Resets /],
    ["nothing-left", /^You have no messages left. The limit resets /],
  ]) {
    assert.equal((await ask()).status, 200);
    for (const path of ["", "key"]) {
      await page.goto(`${url}/.genie/${path}`);
      assert.match(await balanceShown(page), words);
    }
    await inspect(page, `guard-key-${name}`);
  }
  assert.equal((await ask()).status, 429);
});

test("a public Genie's guard shows the Genie's own limit, in tokens", async (t) => {
  const { genie, url, page } = await guarded(t, "--app", "openai");
  await genie.call("save-genie", { is_public: true, unit: "tokens", monthly_limit: 900 });
  for (const path of ["", "key"]) {
    await page.goto(`${url}/.genie/${path}`);
    assert.match(await balanceShown(page), /^900 tokens left Resets /);
  }
});

test("the guard's pages show no balance without a limit, or when the call fails", async (t) => {
  const { genie, url, page } = await guarded(t, "--app", "openai");
  await enter(page, (await genie.newLink()).url, "Paste these");
  assert.equal(await balanceShown(page), "");
  await page.goto(`${url}/.genie/`);
  assert.equal(await balanceShown(page), "");

  await genie.call("save-genie", { visitor_daily_limit: 5 });
  await interceptOnce(page, "balance", (route) => route.abort());
  await page.goto(`${url}/.genie/key`);
  assert.equal(await balanceShown(page), "");
  assert.match(await page.getByLabel("API key").inputValue(), /^[0-9a-f]{64}$/);
});
