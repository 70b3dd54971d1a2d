import assert from "node:assert/strict";
import { join } from "node:path";
import { test } from "node:test";
import { newAppPage, press, see } from "../browser/support/browser.js";
import { askAndBeApproved } from "../browser/support/guarded.js";
import { startGuard } from "../browser/support/servers.js";
import { call, newGenie } from "../browser/support/service.js";
import { say } from "./chatting.js";
import { runClient, startChat } from "./programs.js";

async function guardedChat(t, limits, settings) {
  const genie = await newGenie(limits);
  const app = await startChat(t, "gradio", settings);
  const url = await startGuard(t, genie, app, "--app", "gradio");
  const link = await genie.newLink();
  const spent = async () => (await genie.call("usage")).days[0].spent;
  const newPass = async () => (await call("redeem", { token: link.token })).pass;

  /** Calls Gradio's chat function through its HTTP API, as a new visitor's script would. */
  async function post(route) {
    return fetch(`${url}/gradio_api/${route}/answer`, {
      method: "POST",
      headers: { "x-genie-pass": await newPass(), "content-type": "application/json" },
      body: JSON.stringify({ data: [{ text: "hello", files: [] }, null] }),
    });
  }
  return { genie, url, link, newPass, spent, post };
}

test("with its API closed, Gradio chats until the limit, and again after asking for more", async (t) => {
  const limits = { visitor_daily_limit: 1 };
  const { genie, link, spent, post } = await guardedChat(t, limits, { API_CLOSED: "true" });
  const page = await newAppPage(t);
  await page.goto(link.url);
  await press(page, "Continue");
  await page.locator("textarea").last().waitFor();
  assert.equal(await spent(), 0);

  await say(page, "hello", "You said hello");
  await see(page, "There are no messages left for you here");
  const { SCREENSHOTS } = process.env;
  if (SCREENSHOTS) await page.screenshot({ path: join(SCREENSHOTS, "gradio-limit.png") });
  await say(page, "again", "You have no messages left. The limit resets");

  for (const route of ["run", "api"]) assert.equal((await post(route)).status, 404);
  assert.equal(await spent(), 1);

  await page.goto(await askAndBeApproved(page, genie, "Ask for more", { allowance: 5 }));
  await press(page, "Continue");
  await say(page, "more", "You said more");
});

test("with its API open, each of Gradio's routes to the chat function is counted", async (t) => {
  const { url, newPass, spent, post } = await guardedChat(t, {}, { GRADIO_MCP_SERVER: "true" });
  for (const route of ["run", "api"]) assert.match(await (await post(route)).text(), /You said/);
  assert.equal(await spent(), 2);
  assert.equal((await post("call")).status, 200);
  assert.equal(await spent(), 3);

  const nextLine = runClient(t, "mcp_client.py", `${url}/gradio_api/mcp/`, await newPass());
  assert.match(await nextLine(), /greet/);
  assert.equal(await nextLine(), "Hello Ada");
  assert.equal(await spent(), 4);
});

test("a thumbs-up is free, but a message that claims to be one is not", async (t) => {
  const { link, spent } = await guardedChat(t);
  const page = await newAppPage(t);
  await page.goto(link.url);
  await press(page, "Continue");
  const joins = [];
  page.on("request", (request) => request.url().includes("/queue/join") && joins.push(request));
  await say(page, "hello", "You said hello");
  assert.equal(await spent(), 1);

  await press(page, "Like");
  await see(page, "Thanks for the thumbs-up");
  assert.equal(await spent(), 1);

  const events = joins.map((request) => request.postDataJSON());
  const { event_data, trigger_id } = events.find((event) => event.event_data?.liked);
  const { dependencies } = await page.evaluate(async () => (await fetch("/config")).json());
  const fn_index = dependencies.find(({ api_name }) => api_name === "answer").id;
  const data = [{ text: "again", files: [] }, null];
  const forged = { fn_index, data, event_data, trigger_id, session_hash: "forged" };
  const send = async ([url, body]) => {
    const headers = { "content-type": "application/json" };
    return (await fetch(url, { method: "POST", headers, body })).status;
  };
  assert.equal(await page.evaluate(send, [joins[0].url(), JSON.stringify(forged)]), 200);
  assert.equal(await spent(), 2);
});
