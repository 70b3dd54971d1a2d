import assert from "node:assert/strict";
import { test } from "node:test";
import {
  button,
  dialog,
  follow,
  newPage,
  openConsole,
  PHONE,
  press,
  rowOf,
  see,
} from "./support/browser.js";
import { inspect } from "./support/inspect.js";
import { startAgent } from "./support/servers.js";
import { GENIE_URL, mailedUrl, newGenie, newProfile, sql } from "./support/service.js";

const HOSTILE = '<a href="/x">Prize</a><img src=x onerror=alert(1)>';

async function chat(page, message, expected) {
  await page.getByLabel("Message", { exact: true }).fill(message);
  await press(page, "Send");
  await see(page, expected);
}

test("an owner shares a new Genie by link, and takes it back", async (t) => {
  const owner = await newPage(t);
  await owner.goto(`${GENIE_URL}/console#token=${(await newProfile()).jwt}`);
  await see(owner, "No Genies yet");
  await press(owner, "New Genie");
  await owner.getByLabel("Name").fill("Research helper");
  await inspect(owner, "new-genie");
  await press(owner, "Create Genie");
  await owner.waitForURL(/\/connect$/);

  await follow(owner, "Settings");
  const agentUrl = await startAgent(t, await owner.getByLabel("Genie ID").inputValue());
  await owner.getByLabel("Address").fill(agentUrl);
  await press(owner, "Save changes");
  await see(owner, "Settings saved");

  await follow(owner, "Links");
  await press(owner, "New link");
  await owner.getByLabel("Label").fill("Launch");
  await owner.getByLabel("Use limit").fill("1");
  await press(owner, "Create link");
  const link = await owner.getByRole("textbox", { name: "Link", exact: true }).inputValue();
  await inspect(owner, "link-ready");
  await press(owner, "Close");

  const visitor = await newPage(t, { provokes: ["get-genie 404"] });
  await visitor.goto(link);
  await see(visitor, "You’ve been invited");
  await inspect(visitor, "visitor-welcome");
  await press(visitor, "Continue");
  await chat(visitor, "Hello", "You said: Hello");

  await owner.reload();
  await see(rowOf(owner, "Launch"), "1 of 1 use");
  await press(owner, "Delete: Launch");
  await see(dialog(owner), "It has let in 1 visitor so far");
  await inspect(owner, "delete-link");
  await press(owner, "Delete link");
  await see(owner, "No links yet");

  await chat(visitor, "Still there?", "You don't have access");
  await visitor.goto(link);
  await see(visitor, "This link doesn’t work");

  await follow(owner, "Activity");
  await see(owner, "You deleted the link “Launch”");
  assert.deepEqual(await owner.locator(".row-title").allTextContents(), [
    "You deleted the link “Launch”",
    "A visitor came in by the link “Launch”",
    "You created the link “Launch”",
    `You changed this Genie: address set to ${agentUrl}`,
  ]);
  await inspect(owner, "activity");
});

test("a stranger asks, is approved from a phone, and is revoked", async (t) => {
  const genie = await newGenie();
  await genie.call("save-genie", { url: await startAgent(t, genie.id) });

  const visitor = await newPage(t);
  await visitor.goto(genie.page);
  await see(visitor, "This Genie is private");
  await visitor.getByLabel("Email address").fill("tester@example.com");
  await visitor.getByLabel("Message").fill("I’d like to try it with our support team.");
  await inspect(visitor, "visitor-request");
  await press(visitor, "Request access");
  await see(visitor, "Request sent");
  await inspect(visitor, "visitor-requested");

  const firstTab = await newPage(t, { viewport: PHONE });
  await firstTab.goto(await mailedUrl(genie.owner.email, "/requests"));
  await firstTab.getByLabel("Email address").fill(genie.owner.email);
  await press(firstTab, "Email me a link");
  const owner = await firstTab.context().newPage();
  await owner.goto(await mailedUrl(genie.owner.email, "#code="));
  await press(owner, "Sign in");
  await see(owner, "try it with our support team");
  await see(firstTab, "try it with our support team");
  await firstTab.close();
  await inspect(owner, "requests");

  await press(owner, "Approve tester@example.com");
  await owner.getByLabel("Access ends").selectOption("In 7 days");
  await inspect(owner, "approve");
  await press(owner, "Approve");
  await see(owner, "No pending requests");
  assert.notEqual((await genie.links())[0].expires_at, null);

  await visitor.goto(await mailedUrl("tester@example.com", "#token="));
  await press(visitor, "Continue");
  await chat(visitor, "Thanks", "You said: Thanks");

  await follow(owner, "People");
  await press(owner, "Revoke: tester@example.com");
  await see(dialog(owner), "tester@example.com is locked out at once");
  await inspect(owner, "revoke");
  await press(owner, "Revoke access");
  await see(owner, "No people yet");

  await chat(visitor, "Hello?", "You don't have access");
  await visitor.goto(genie.page);
  await see(visitor, "Your access has ended");
});

test("a mail scanner that runs the pages spends, resolves and signs in nothing", async (t) => {
  const genie = await newGenie();
  await genie.ask("asker@example.com");
  await genie.call("invite", { emails: ["guest@example.com"] });
  await genie.owner.call("request-sign-in", { email: genie.owner.email });
  const sessions = sql("SELECT count(*) FROM sessions");

  const scanner = await newPage(t);
  for (const [address, part, waitingButton] of [
    ["guest@example.com", "#token=", "Continue"],
    [genie.owner.email, "/requests", "Email me a link"],
    [genie.owner.email, "#code=", "Sign in"],
  ]) {
    await scanner.goto(await mailedUrl(address, part), { waitUntil: "networkidle" });
    await button(scanner, waitingButton).waitFor();
  }

  assert.equal((await genie.links())[0].use_count, 0);
  assert.equal((await genie.call("requests")).requests[0].solution, null);
  assert.equal(sql("SELECT count(*) FROM sessions"), sessions);
  assert.equal(sql(`SELECT count(*) FROM sign_in_codes WHERE user_id = '${genie.owner.id}'`), "1");
});

test("hostile names, labels and messages stay text", async (t) => {
  const genie = await newGenie({ name: HOSTILE });
  const link = await genie.newLink({ label: HOSTILE + "W".repeat(140) });
  const member = await newProfile("member@example.com", HOSTILE);
  await genie.owner.call("add-user", { agentId: genie.id, userId: member.id });
  await genie.ask("asker@example.com", `${HOSTILE}\nBcc: other@example.com`);
  const page = await openConsole(t, genie, "requests");
  const markup = page.locator('a[href="/x"], img[src="x"]');

  for (const [tab, text] of [
    ["Requests", `${HOSTILE} Bcc: other@example.com`],
    ["People", `${HOSTILE}member@example.com`],
    ["Activity", `You created the link “${HOSTILE}`],
    ["Links", `${link.label}No expiry`],
  ]) {
    await follow(page, tab);
    await rowOf(page, text).waitFor();
    assert.equal(await markup.count(), 0, tab);
  }
  await inspect(page, "hostile");

  await page.goto(link.url);
  await button(page, "Continue").waitFor();
  assert.equal(await page.getByRole("heading").textContent(), HOSTILE);
});
