import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { readFile } from "node:fs/promises";
import { test } from "node:test";
import jsQR from "jsqr";
import {
  dialog,
  follow,
  interceptOnce,
  newPage,
  openConsole,
  PHONE,
  press,
  reportMailAs,
  see,
} from "./support/browser.js";
import { newBusyGenie } from "./support/busy-genie.js";
import { inspect } from "./support/inspect.js";
import { serve, startGuard } from "./support/servers.js";
import { call, GENIE_URL, newGenie, newProfile } from "./support/service.js";

const panel = (page, title) =>
  page.locator(".panel").filter({ has: page.getByRole("heading", { name: title }) });
const codeOf = (page, name) => page.getByRole("group", { name }).locator("code").textContent();
const shell = (script, env) =>
  execFileSync("sh", ["-c", script], { encoding: "utf8", env: { PATH: process.env.PATH, ...env } });

test("a busy Genie's row leads to who has access, what waits and what is used", async (t) => {
  const genie = await newBusyGenie();
  const page = await newPage(t);
  await reportMailAs(page, "sending");
  await page.goto(`${GENIE_URL}/console#token=${genie.owner.jwt}`);
  await page.getByRole("link", { name: genie.name }).click();
  await see(panel(page, "Who has access"), "4,760 active · 240 lapsed");
  await see(panel(page, "Waiting for you"), "200 requests");
  await page.getByRole("progressbar", { name: "3,100 of 5,000 messages" }).waitFor();
  await see(panel(page, "Busiest links").getByRole("listitem").first(), "Lecture hall QR code");
  await see(panel(page, "Busiest visitors").getByRole("listitem").first(), "grace.lindqvist1@");
  assert.equal(await page.locator(".notice:visible").count(), 0);
  await inspect(page, "overview-busy");

  const { days } = await genie.call("usage");
  const total = days.reduce((sum, { spent }) => sum + spent, 0).toLocaleString("en-GB");
  const chart = page.getByRole("img", { name: `Messages by day: ${total} messages in 30 days` });
  await chart.locator("g").last().hover();
  await see(page.locator(".chart"), /^3,100\s+on /);
  await page.getByLabel("7 days", { exact: true }).check();
  await page.getByText("Each day as a table").click();
  assert.equal(await page.getByRole("row").count(), 8);
  await see(page.getByRole("row").nth(1), "3,100");
  await inspect(page, "overview-table");

  await genie.call("save-genie", { daily_limit: 3000 });
  await follow(page, "Links");
  await see(page, "Seminar group 299");
  await inspect(page, "links-busy");
  await follow(page, "Overview");
  await see(page, "Used up until midnight UTC");
});

test("an empty overview says so, and a slow or failed count holds up nothing else", async (t) => {
  const genie = await newGenie();
  const page = await openConsole(t, genie, "settings", {
    viewport: PHONE,
    provokes: ["count-people lost"],
  });
  const held = new Promise((hold) => interceptOnce(page, "count-people", hold));
  await follow(page, "Overview");
  await see(page, "No shared link has been used yet");
  await see(page, "No daily limit");
  await (await held).abort();
  await see(panel(page, "Who has access"), "can’t be reached");
  await inspect(page, "overview-failed");
  await press(page, "Try again");
  await see(panel(page, "Who has access"), "0 people");
  await inspect(page, "overview-empty");
});

test("a new Genie leads to a guard's command, and is warned about until a guard runs", async (t) => {
  const owner = await newProfile();
  const page = await newPage(t);
  await page.goto(`${GENIE_URL}/console#token=${owner.jwt}`);
  await press(page, "New Genie");
  await page.getByLabel("Name").fill("Ada's $(echo bot)");
  await page.getByLabel("Description").fill("Answers questions.");
  await press(page, "Create Genie");
  await see(page, "Start the guard");
  await inspect(page, "connect-guard");
  const [{ id, description }] = (await owner.call("list-genies")).genies;
  assert.equal(description, "Answers questions.");

  const { genie } = await owner.call("save-genie", { id, url_name: "-bot" });
  await page.reload();
  const upstream = "http://127.0.0.1:7860/it's $(echo one); `echo two`";
  await page.getByLabel("Kind of app").selectOption("Gradio");
  await page.getByLabel("Where it listens").fill(upstream);
  await page.getByLabel("Public URL").fill("https://chat.example.com");
  const command = await codeOf(page, "Guard command");
  const words = shell(command.replace("scripts/run", "printf '%s\\n'")).trim().split("\n");
  assert.deepEqual(words, [
    "guard",
    upstream,
    "--genie=-bot",
    "--app=gradio",
    "--public-url=https://chat.example.com",
  ]);

  for (const tab of ["Overview", "Requests", "People", "Links"]) {
    await follow(page, tab);
    await see(page, "nowhere to go");
  }
  await press(page, "New link");
  await press(page, "Create link");
  await see(dialog(page), "nowhere to go");
  await inspect(page, "link-to-nowhere");

  const guard = await startGuard(t, genie, await serve(t, (_, response) => response.end()));
  await dialog(page).getByRole("link", { name: "Connect your agent" }).click();
  await see(page, `Visitors are sent to the guard at ${guard}`);
  await page
    .locator(".heading")
    .getByRole("link", { name: new URL(guard).host, exact: true })
    .waitFor();
  await follow(page, "Links");
  assert.equal(await page.getByText("nowhere to go").count(), 0);
});

test("a limit that the guard can't enforce is pointed out as it is set, until that is mended", async (t) => {
  const genie = await newGenie();
  const app = await serve(t, (_, response) => response.end());
  await startGuard(t, genie, app);
  const page = await openConsole(t, genie, "settings");
  const warning = page.getByText("The guard can’t enforce this Genie’s limits");
  await page.getByLabel("Messages a day in total").fill("5");
  assert.equal(await warning.count(), 0);

  await press(page, "Save limits");

  await see(page, "name its chat requests with --count");
  await follow(page, "Overview");
  await warning.waitFor();
  await inspect(page, "unenforced-limits");
  await startGuard(t, genie, app, "--app=gradio");
  await follow(page, "Links");
  await warning.waitFor({ state: "detached" });
});

test("the check snippets run as they are shown", async (t) => {
  const genie = await newGenie();
  const { pass } = await call("redeem", { token: (await genie.newLink()).token });
  const { key } = await genie.owner.call("create-key", { scope: "check" });
  const page = await openConsole(t, genie, "connect", {
    permissions: ["clipboard-read", "clipboard-write"],
  });
  await page.getByLabel("Use your own code").check();
  await page.getByLabel("Address").fill("https://agent.example.com/");
  await press(page, "Save address");
  await see(page, "Visitors are sent to https://agent.example.com/");
  await inspect(page, "connect-backend");

  process.env.GENIE_CHECK_KEY = key.secret;
  const source = encodeURIComponent(await codeOf(page, "Check in JavaScript"));
  const { mayEnter } = await import(`data:text/javascript,${source}`);
  assert.deepEqual([await mayEnter(pass), await mayEnter("0".repeat(64))], [true, false]);

  await page.getByLabel("curl").check();
  await press(page, "Copy: Check with curl");
  await see(page, "Copied");
  const copied = await page.evaluate(() => navigator.clipboard.readText());
  assert.equal(JSON.parse(shell(copied, { GENIE_CHECK_KEY: key.secret, PASS: pass })).via, "grant");
});

test("the QR code downloads as an opaque PNG that scans", async (t) => {
  const genie = await newGenie();
  const link = await genie.newLink({ label: "Poster" });
  const page = await openConsole(t, genie, "links");
  await press(page, "QR code: Poster");
  await see(dialog(page), "nowhere to go");
  await inspect(page, "qr-code-formats");
  const download = page.waitForEvent("download");
  await page.getByRole("link", { name: "Download PNG" }).click();
  const png = await readFile(await (await download).path());
  assert.equal(png.toString("latin1", 1, 4), "PNG");

  const size = 256;
  const pixels = await page.evaluate(
    async ([bytes, size]) => {
      const canvas = new OffscreenCanvas(size, size).getContext("2d");
      canvas.drawImage(await createImageBitmap(new Blob([bytes])), 0, 0, size, size);
      return canvas.getImageData(0, 0, size, size).data;
    },
    [new Uint8Array(png), size],
  );
  assert.deepEqual([...pixels.slice(0, 4)], [255, 255, 255, 255]);
  assert.equal(jsQR(pixels, size, size)?.data, link.url);
});
