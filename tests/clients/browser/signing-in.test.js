import assert from "node:assert/strict";
import { test } from "node:test";
import { blockStorage, button, newPage, press, reportMailAs, see } from "./support/browser.js";
import { inspect } from "./support/inspect.js";
import { GENIE_URL, mailedUrl, newProfile, sql } from "./support/service.js";

const CONSOLE = `${GENIE_URL}/console`;

const stored = (page, area) => page.evaluate((area) => Object.values(window[area]), area);
const sessionsOf = ({ id }) => Number(sql(`SELECT count(*) FROM sessions WHERE user_id = '${id}'`));

test("a mailed link works once, and signing out ends its session", async (t) => {
  const owner = await newProfile();
  const page = await newPage(t, { provokes: ["sign-in 401"] });
  await reportMailAs(page, "sending");
  await page.goto(GENIE_URL);
  await page.getByLabel("Email address").fill(owner.email);
  await inspect(page, "sign-in");
  await press(page, "Email me a link");
  await see(page, "Check your mail");
  await inspect(page, "sign-in-sent");

  const link = await mailedUrl(owner.email, "#code=");
  await page.goto(`${link.replace("#", "%23")}?utm_source=letter`);
  await see(page, "Finish signing in");
  assert.equal(page.url(), CONSOLE);
  await page.reload();
  await see(page, "Finish signing in");
  await inspect(page, "sign-in-code");
  await press(page, "Sign in");
  await see(page, `Signed in as ${owner.email}`);
  assert.equal(sessionsOf(owner), 1);

  await press(page, "Sign out");
  await button(page, "Email me a link").waitFor();
  assert.equal(sessionsOf(owner), 0);

  await page.goto(link);
  await press(page, "Sign in");
  await see(page, "expired or was already used");
});

test("a pasted key stays in its tab, and signing out only forgets it", async (t) => {
  const owner = await newProfile();
  const { key } = await owner.call("create-key");
  sql(
    `INSERT INTO sessions (digest, user_id, expires_at) VALUES ('elsewhere', '${owner.id}', now() + interval '1 day')`,
  );
  const page = await newPage(t, { provokes: ["me 401"] });
  await page.goto(CONSOLE);
  await page.getByLabel("API key").fill("hg_live_wrong");
  await press(page, "Sign in with key");
  await see(page, "That key doesn’t work");
  await page.getByLabel("API key").fill(` ${key.secret} `);
  await press(page, "Sign in with key");
  await see(page, owner.email);

  await page.reload();
  await see(page, owner.email);
  assert.deepEqual(await stored(page, "localStorage"), []);

  await press(page, "Sign out");
  await button(page, "Sign in with key").waitFor();
  assert.deepEqual(await stored(page, "sessionStorage"), []);
  assert.equal(sessionsOf(owner), 1);
});

test("a token in an open tab's fragment changes who is signed in", async (t) => {
  const [first, second] = [await newProfile(), await newProfile()];
  const page = await newPage(t, { provokes: ["me 401"] });
  await blockStorage(page);
  await page.goto(`${CONSOLE}#token=${first.jwt}`);
  await see(page, first.email);
  await page.goto(`${CONSOLE}#access_token=${second.jwt}&token_type=bearer`);
  await see(page, second.email);
  assert.equal(page.url(), `${CONSOLE}#/genies`);

  await page.goto(`${CONSOLE}#token=nonsense`);
  await see(page, "That sign-in link doesn’t work");
});

test("a credential that dies leads to sign-in, and then back", async (t) => {
  const owner = await newProfile();
  const { key } = await owner.call("create-key");
  const page = await newPage(t, { provokes: ["list-keys 401"] });
  await page.goto(`${CONSOLE}#token=${key.secret}`);
  await see(page, "No Genies yet");
  await owner.call("delete-key", { id: key.id });
  await page.getByRole("link", { name: "API keys" }).click();
  await see(page, "Your session has ended");

  await page.goto(`${CONSOLE}#token=${owner.jwt}`);
  await see(page, "No API keys");
  assert.equal(page.url(), `${CONSOLE}#/keys`);
});
