import assert from "node:assert/strict";
import { join } from "node:path";
import { test } from "node:test";
import { newAppPage, press } from "../browser/support/browser.js";
import { startGuard } from "../browser/support/servers.js";
import { call, eventually, newGenie } from "../browser/support/service.js";
import { say } from "./chatting.js";
import { startChat } from "./programs.js";

async function guardedChat(t, limits, settings) {
  const genie = await newGenie(limits);
  const app = await startChat(t, "gradio", settings);
  const url = await startGuard(t, genie, app, "--app", "gradio");
  const link = await genie.newLink();
  const spent = async () => (await genie.call("usage")).days[0].spent;

  /** Calls the chat function as a visitor's script would. */
  async function post(route) {
    const { pass } = await call("redeem", { token: link.token });
    return fetch(`${url}/gradio_api/${route}/answer`, {
      method: "POST",
      headers: { "x-genie-pass": pass, "content-type": "application/json" },
      body: JSON.stringify({ data: [{ text: "hello", files: [] }, null] }),
    });
  }
  return { link, spent, post };
}

test("with its API closed, Gradio chats until the limit, and then shows why not", async (t) => {
  const limits = { visitor_daily_limit: 1 };
  const { link, spent, post } = await guardedChat(t, limits, { API_CLOSED: "true" });
  const page = await newAppPage(t);
  await page.goto(link.url);
  await press(page, "Continue");
  await page.locator("textarea").last().waitFor();
  assert.equal(await spent(), 0);

  await say(page, "hello", "You said hello");
  await say(page, "again", "You have reached today's limit");
  const toast = page.locator(".toast-body").filter({ hasText: "today's limit" }).first();
  await eventually("the message to fade in", () =>
    toast.evaluate((element) => getComputedStyle(element).opacity === "1"),
  );
  const { SCREENSHOTS } = process.env;
  if (SCREENSHOTS) await page.screenshot({ path: join(SCREENSHOTS, "gradio-limit.png") });
  assert.equal(await page.getByText("You said again").count(), 0);

  for (const route of ["run", "api"]) assert.equal((await post(route)).status, 404);
  assert.equal(await spent(), 1);
});

test("with its API open, Gradio has counted routes and uncounted ones", async (t) => {
  const { spent, post } = await guardedChat(t);
  for (const route of ["run", "api"]) assert.match(await (await post(route)).text(), /You said/);
  assert.equal(await spent(), 0);
  assert.equal((await post("call")).status, 200);
  assert.equal(await spent(), 1);
});
