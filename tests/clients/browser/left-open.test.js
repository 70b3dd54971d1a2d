import assert from "node:assert/strict";
import { test } from "node:test";
import { crowdedGenie } from "./support/audience.js";
import { dialog, press, returnTo, rowOf, see } from "./support/browser.js";
import { inspect } from "./support/inspect.js";
import { call, eventually, newGenie } from "./support/service.js";
import { openView } from "./support/writes.js";

/** Lets the page poll until it shows `text`. */
function seeAfterPolling(page, text) {
  return eventually(`the page to show ${text}`, async () => {
    await page.clock.fastForward(15_000);
    return page.getByText(text).first().isVisible();
  });
}

test("the overview follows its numbers, and keeps what was unfolded and focused", async (t) => {
  const genie = await newGenie({ daily_limit: 50 });
  const { token } = await genie.newLink({ label: "W".repeat(99) });
  const page = await openView(t, genie, "overview");
  await page.getByText("Each day as a table").click();
  const { pass } = await call("redeem", { token });
  await genie.call("spend", { pass, amount: 12 });
  await seeAfterPolling(page, "38 left");
  await seeAfterPolling(page, "1 person");
  await seeAfterPolling(page, "Anonymous visitor");
  assert.equal(await page.locator("details[open] > :focus").textContent(), "Each day as a table");

  await inspect(page, "overview-long-label");
  const [label, amount] = await rowOf(page, "WWW").locator("span").all();
  const [left, right] = [await label.boundingBox(), await amount.boundingBox()];
  assert.ok(left.x + left.width <= right.x && right.width > 0);
  const panel = await page.locator(".ranking").first().boundingBox();
  assert.ok(right.x + right.width <= panel.x + panel.width);
});

test("a list that is read again keeps its ticks, scroll position, focus and typing", async (t) => {
  const genie = await crowdedGenie();
  const page = await openView(t, genie, "requests");
  const tick = (n) => page.getByLabel(`Select asker-${n}@`);
  // The 151st request is the last on the page, so a new request pushes it on to the next page.
  for (const n of [151, 180, 179, 178]) await tick(n).check();
  const top = async () => Math.round((await tick(178).boundingBox()).y);
  const before = await top();
  assert.ok((await page.evaluate(() => scrollY)) > 0);

  await genie.ask("new@example.com");
  const [{ id }] = (await genie.call("requests", { search: "asker-180@" })).requests;
  await genie.ask("newer@example.com");
  await genie.owner.call("resolve", { requestId: id, solution: "denied" });
  await returnTo(page);
  await tick(180).waitFor({ state: "detached" });
  await see(page, "3 selected");
  assert.equal(await page.locator(":focus:checked").count(), 1);
  const rowHeight = (await rowOf(page, "asker-178@").boundingBox()).height;
  assert.ok(Math.abs((await top()) - before) < 2 * rowHeight);

  await press(page, "Deny asker-179@example.com");
  await press(dialog(page), "Deny");
  await tick(179).waitFor({ state: "detached" });
  await see(page, "2 selected");
  assert.equal(await tick(178).isChecked(), true);

  await press(page, "Approve asker-178@example.com");
  await page.getByLabel("Access ends").selectOption("In 7 days");
  await genie.call("invite", { emails: ["asker-177@example.com"] });
  await returnTo(page);
  await tick(177).waitFor({ state: "detached" });
  assert.equal(await page.getByLabel("Access ends").inputValue(), "7");
});

test("a page says when it has stopped following the server, and why", async (t) => {
  const genie = await newGenie();
  const page = await openView(t, genie, "requests");
  await see(page, "No pending requests");
  await page.evaluate(() => {
    const original = window.fetch;
    window.calls = 0;
    window.fetch = (...request) => {
      window.calls++;
      return original(...request);
    };
  });
  async function callsDuring(time) {
    const before = await page.evaluate(() => window.calls);
    await page.clock.fastForward(time);
    return (await page.evaluate(() => window.calls)) - before;
  }
  const setHidden = (value) =>
    page.evaluate((value) => {
      Object.defineProperty(document, "hidden", { value, configurable: true });
      document.dispatchEvent(new Event("visibilitychange"));
    }, value);

  await genie.ask("first@example.com");
  assert.equal(await callsDuring("01:01:00"), 0);
  await see(page, "Updates are paused until you’re back");
  await page.keyboard.press("Shift");
  await see(page, "first@example.com");
  await page.getByText("Updates are paused").waitFor({ state: "detached" });

  await setHidden(true);
  await genie.ask("second@example.com");
  assert.equal(await callsDuring("10:00"), 0);
  await setHidden(false);
  await see(page, "second@example.com");

  await page.route("**/genie-access", (route) => route.abort());
  await seeAfterPolling(page, "The server isn’t answering. This page is as it was on");
  await see(page, "second@example.com");
  await inspect(page, "stale");
  await page.unrouteAll();
  await genie.ask("third@example.com");
  await seeAfterPolling(page, "third@example.com");
});
