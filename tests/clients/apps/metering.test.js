// These tests run the metering code that the console's Connect tab shows, in real chat apps.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { json } from "node:stream/consumers";
import { test } from "node:test";
import { balanceShown } from "../browser/support/balance.js";
import { button, newAppPage, openConsole, press, see } from "../browser/support/browser.js";
import { serve, startGuard } from "../browser/support/servers.js";
import { GENIE_URL, newGenie } from "../browser/support/service.js";
import { say } from "./chatting.js";
import { startChat } from "./programs.js";

const DOCS = readFileSync(new URL("../../../docs/guard.md", import.meta.url), "utf8");
const TOKENS_PER_REPLY = 700;

/** Copies an app's files from the Connect tab, and asserts that the docs show the same code. */
async function copyApp(t, genie, framework) {
  const page = await openConsole(t, genie, "connect");
  await page.getByRole("radio", { name: framework }).check();
  const codeOf = (name) => page.getByRole("group", { name }).locator("code").textContent();
  const files = {
    "app.py": await codeOf(`${framework} app`),
    "metered.py": await codeOf("metered.py"),
  };
  await page.close();

  const documented = DOCS.replaceAll("http://127.0.0.1:8080", GENIE_URL)
    .replaceAll("GENIE_ID", genie.id)
    .replace('UNIT = "tokens"', `UNIT = "${genie.unit}"`);
  for (const [name, code] of Object.entries(files)) {
    assert.ok(documented.includes(`\`\`\`python\n${code}\n\`\`\``), `the docs' ${name} differs`);
  }
  return files;
}

/**
 * Starts a mock of OpenAI's API, which fails on the prompt "fail". For each call, `calls` records
 * the prompt, and what the Genie had spent while the model was at work.
 */
async function startModel(t, spent) {
  const calls = [];
  const url = await serve(t, async (request, response) => {
    const prompt = (await json(request)).messages[0].content;
    calls.push([prompt, await spent()]);
    const choices = [{ message: { role: "assistant", content: `You said ${prompt}` } }];
    const completion = { choices, usage: { total_tokens: TOKENS_PER_REPLY } };
    response.writeHead(prompt === "fail" ? 400 : 200, { "content-type": "application/json" });
    response.end(JSON.stringify(prompt === "fail" ? { error: { message: "No" } } : completion));
  });
  return { url, calls };
}

async function meteredChat(t, framework, unit, allowance) {
  const genie = await newGenie({ unit });
  const spent = async () => (await genie.call("usage")).days.reduce((sum, d) => sum + d.spent, 0);
  const model = await startModel(t, spent);
  const { key } = await genie.owner.call("create-key", { scope: "check" });
  const settings = {
    GENIE_CHECK_KEY: key.secret,
    OPENAI_BASE_URL: model.url,
    OPENAI_API_KEY: "unused",
    MODEL: "mock",
  };
  const files = await copyApp(t, genie, framework);
  const app = await startChat(t, framework.toLowerCase(), settings, files);
  const guard = await startGuard(t, genie, app);
  const link = await genie.newLink(allowance);

  async function newVisitor() {
    const page = await newAppPage(t);
    await page.goto(link.url);
    await press(page, "Continue");
    return page;
  }
  return { genie, key, app, guard, model, spent, newVisitor };
}

for (const framework of ["Streamlit", "Chainlit"]) {
  test(`${framework} reserves tokens, and settles at what each visitor used`, async (t) => {
    const chat = await meteredChat(t, framework, "tokens", { allowance: 2000 });
    const ada = await chat.newVisitor();
    await say(ada, "one", "You said one");
    assert.equal(await chat.spent(), 700);
    await say(ada, "fail", "nothing was counted");
    assert.equal(await chat.spent(), 700);
    await say(ada, "two", "You said two");
    await say(ada, "three", /enough tokens left. Your allowance doesn.t reset/);
    const { SCREENSHOTS } = process.env;
    if (SCREENSHOTS) await ada.screenshot({ path: join(SCREENSHOTS, `${framework}-spent.png`) });
    const requestPage = ada.context().waitForEvent("page");
    await ada.getByRole("link", { name: "Ask for more" }).click();
    await see(await requestPage, "Need more tokens");

    await say(await chat.newVisitor(), "four", "You said four");
    assert.deepEqual(chat.model.calls, [
      ["one", 1003],
      ["fail", 700 + 1004],
      ["two", 700 + 1003],
      ["four", 1400 + 1004],
    ]);
    const { people } = await chat.genie.call("list-people");
    assert.deepEqual(people.map(({ budget }) => budget.spent).sort(), [1400, 700]);
    await ada.goto(`${chat.guard}/.genie/`);
    assert.match(await balanceShown(ada), /^600 tokens left/);

    await chat.genie.call("save-genie", { is_public: true });
    const stranger = await newAppPage(t);
    await stranger.goto(chat.guard);
    await say(stranger, "five", "You said five");
    assert.equal(await chat.spent(), 2800);
  });

  test(`${framework} counts messages, and answers nobody whom it can't count`, async (t) => {
    const allowance = { allowance: 1, allowance_period: "month" };
    const chat = await meteredChat(t, framework, "messages", allowance);
    const ada = await chat.newVisitor();
    await say(ada, "fail", "nothing was counted");
    await say(ada, "one", "You said one");
    await say(ada, "two", /enough messages left. The limit resets on \d{4}-\d\d-01 at 00:00 UTC/);
    const ourPage = ada.waitForEvent("popup");
    await ada.getByRole("link", { name: "See what you can do" }).click();
    await button(await ourPage, "Ask for more").waitFor();
    await say(await chat.newVisitor(), "three", "You said three");

    const stranger = await newAppPage(t);
    await stranger.goto(chat.app);
    await say(stranger, "four", "through the link that you were given");
    await chat.genie.call("delete-key", { id: chat.key.id });
    await say(ada, "five", "Try again shortly");
    assert.deepEqual(chat.model.calls, [
      ["fail", 1],
      ["one", 1],
      ["three", 2],
    ]);
    assert.equal(await chat.spent(), 2);
  });
}
