// These helpers compare what the console shows with what the API says.

import assert from "node:assert/strict";
import { setTimeout } from "node:timers/promises";

const TIME = new Intl.DateTimeFormat("en-GB", {
  dateStyle: "medium",
  timeStyle: "short",
  timeZone: "UTC",
});
const expiry = (time) => (time ? TIME.format(new Date(time)) : "No expiry");
const uses = ({ use_count, max_uses }) =>
  max_uses ? `${use_count} of ${max_uses} use` : new RegExp(`${use_count} uses?, no limit`);
const hooks = async (genie) => (await genie.call("list-webhooks")).webhooks.map(({ url }) => [url]);

/** For each view, this reads from the API the texts that each of its rows must contain. */
const ROWS = {
  genies: async ({ owner }) => (await owner.call("list-genies")).genies.map(({ name }) => [name]),
  keys: async ({ owner }) => (await owner.call("list-keys")).keys.map(({ prefix }) => [prefix]),
  links: async (genie) =>
    (await genie.call("list", { personal: false })).grants.map((link) => [
      link.label,
      uses(link),
      expiry(link.expires_at),
    ]),
  people: async (genie) =>
    (await genie.call("list-people")).people.map(({ email, ways, budget }) => [
      email ?? "Anonymous visitor",
      expiry(ways[0].expires_at),
      budget ? `of ${budget.amount} messages` : "",
    ]),
  requests: async (genie) =>
    (await genie.call("requests", { status: "pending" })).requests.map(({ email }) => [email]),
  activity: async (genie) =>
    (await genie.call("list-deliveries", { failing: true })).deliveries.map((it) => [it.recipient]),
  settings: hooks,
  connect: async () => [],
};

async function assertMatches(page, genie, view) {
  const { genies } = await genie.owner.call("list-genies");
  const current = genies.find(({ id }) => id === genie.id);
  const text = await page.locator("main").textContent();
  if (!current && view !== "genies") return assert.match(text, /No such Genie|No Genies yet/);

  const rows = await page.locator("main .row").allTextContents();
  const expected = await ROWS[view](genie);
  assert.equal(rows.length, expected.length, `the rows are ${rows}`);
  for (const [index, parts] of expected.entries()) {
    for (const part of parts) {
      const isShown = part.test?.(rows[index]) ?? rows[index].includes(part);
      assert.ok(isShown, `${part} is not in ${rows[index]}`);
    }
  }
  if (view === "genies" || view === "keys") return;
  assert.equal(await page.locator("h1").textContent(), current.name);
  assert.match(
    await page.locator(".badges").textContent(),
    current.is_public ? /Public/ : /Private/,
  );
  assert.equal(await page.locator(".tally").textContent(), String(current.pending_requests || ""));
  if (view === "connect" && current.url) assert.ok(text.includes(`sent to ${current.url}`), text);
  if (view === "settings") {
    assert.equal(await page.getByLabel("Name", { exact: true }).inputValue(), current.name);
    assert.equal(await page.getByRole("radio", { name: "Public" }).isChecked(), current.is_public);
    const limit = await page.getByLabel("a day in total").inputValue();
    assert.equal(Number(limit), current.daily_limit);
  }
}

/** Waits until `view` shows what the API says. `nudge` is called before each comparison. */
export async function seeWhatTheApiSays(page, genie, view, nudge) {
  for (let attempt = 0; ; attempt++) {
    await nudge?.();
    try {
      return await assertMatches(page, genie, view);
    } catch (error) {
      if (attempt === 200) throw error;
      await setTimeout(100);
    }
  }
}
