import assert from "node:assert/strict";
import { test } from "node:test";
import { dialog, follow, openConsole, press, rowOf, see } from "./support/browser.js";
import { inspect } from "./support/inspect.js";
import { serve } from "./support/servers.js";
import { AS_SERVICE, call, eventually, newGenie, newProfile, sql } from "./support/service.js";

test("a Genie is renamed, made public and private, and deleted, each after asking", async (t) => {
  const genie = await newGenie();
  const other = await newGenie();
  const isOpen = async () => (await call("check", { id: genie.id })).allowed;
  const page = await openConsole(t, genie, "settings", { provokes: ["save-genie 400"] });
  await see(page, "No webhooks");
  await inspect(page, "settings");

  await page.getByLabel("Page name").fill(other.url_name);
  await press(page, "Save changes");
  await see(page, "is taken by another Genie");
  await page.getByLabel("Page name").fill("sales-coach");
  await page.getByLabel("Name", { exact: true }).fill("Sales coach");
  await page.getByLabel("Public").check();
  await genie.call("save-genie", { url: "https://example.com/set-elsewhere" });
  await press(page, "Save changes");
  await press(page, "Make public");
  await page.getByRole("heading", { name: "Sales coach" }).waitFor();
  assert.equal(await isOpen(), true);
  assert.equal((await genie.call("redeem")).genie.url, "https://example.com/set-elsewhere");

  await page.getByLabel("Private").check();
  await press(page, "Save changes");
  await see(dialog(page), "is locked out at once");
  await inspect(page, "make-private");
  assert.equal(await isOpen(), true);
  await press(page, "Make private");
  await dialog(page).waitFor({ state: "detached" });
  assert.equal(await isOpen(), false);

  await press(page, "Delete Genie");
  await see(dialog(page), "Delete “Sales coach”?");
  await inspect(page, "delete-genie");
  await press(dialog(page), "Delete Genie");
  await see(page, "No Genies yet");
  await page.goto(`${page.url()}/${genie.id}/links`);
  await see(page, "No such Genie");
});

test("a webhook's failed delivery is shown, and can be retried", async (t) => {
  const answers = [410, 200];
  const url = await serve(t, (_, response) => response.writeHead(answers.shift()).end());
  const genie = await newGenie();
  const reaches = (state) =>
    eventually(state, async () => (await genie.call("list-deliveries", { state })).deliveries[0]);
  const page = await openConsole(t, genie, "settings");
  await press(page, "Add webhook");
  await dialog(page).getByLabel("URL").fill(url);
  await page.getByLabel("grant.created").check();
  await inspect(page, "add-webhook");
  await press(dialog(page), "Add webhook");
  assert.match(await page.getByRole("textbox", { name: "signing secret" }).inputValue(), /^whsec_/);
  await press(page, "Done");
  await see(rowOf(page, url), "grant.created");

  await genie.newLink();
  await reaches("failed");
  await follow(page, "Activity");
  await see(page, "weren’t delivered");
  await page.getByLabel("Failed").check();
  await see(rowOf(page, url), "answered");
  await inspect(page, "deliveries");
  await page.getByRole("button", { name: `Retry ${url}` }).click();
  await see(page, "No failed deliveries");
  await reaches("delivered");

  await follow(page, "Settings");
  await page.getByRole("button", { name: `Delete: ${url}` }).click();
  await inspect(page, "delete-webhook");
  await press(page, "Delete webhook");
  await see(page, "No webhooks");
});

test("a key is shown once, works, and can be deleted", async (t) => {
  const genie = await newGenie();
  await genie.ask("tester@example.com");
  const page = await openConsole(t, genie, "links");
  await follow(page, "Genies");
  await see(page, "1 request waiting");
  await inspect(page, "genies");

  await follow(page, "API keys");
  await press(page, "New key");
  await page.getByLabel("Name").fill("Backend");
  await page.getByLabel("Check only").check();
  await inspect(page, "new-key");
  await press(page, "Create key");
  const secret = await page.getByRole("textbox", { name: "API key" }).inputValue();
  await inspect(page, "key-secret");
  await press(page, "Done");
  await see(rowOf(page, "Backend"), "Check only");
  await inspect(page, "keys");
  assert.ok(!(await page.content()).includes(secret));
  const aboutOwner = { id: genie.id, userId: genie.owner.id };
  assert.equal((await call("check", aboutOwner, { "x-api-key": secret })).via, "owner");

  await press(page, "Delete: Backend");
  await press(page, "Delete key");
  await see(page, "No API keys");
});

test("events read as sentences, those about someone erased too", async (t) => {
  const genie = await newGenie();
  const link = await genie.newLink({ label: "Launch" });
  await genie.call("update", { id: link.id, max_uses: 2 });
  const [kept, erased] = [
    await newProfile("kept@example.com"),
    await newProfile("erased@example.com"),
  ];
  for (const { id, email } of [kept, erased]) {
    await genie.ask(email);
    await genie.call("invite", { emails: [email] });
    await genie.owner.call("update-user", {
      agentId: genie.id,
      userId: id,
      expires_at: "2090-01-31",
    });
    await genie.owner.call("delete-user", { agentId: genie.id, userId: id });
  }
  await call("delete-profile", { userId: erased.id }, AS_SERVICE);

  const page = await openConsole(t, genie, "activity");
  for (const sentence of [
    "You changed the link “Launch”: limited to 2 uses",
    "kept@example.com asked for access",
    "You approved a request from kept@example.com",
    "Access began for kept@example.com, with no expiry",
    "Access for kept@example.com now runs until 31 Jan 2090, 23:59",
    "You revoked access for kept@example.com",
    "Someone asked for access",
    "You revoked access for someone",
  ]) {
    await see(page, sentence);
  }
  assert.doesNotMatch(await page.getByRole("list").textContent(), /erased@|undefined|null/);
});

test("activity says that mail is paused, and retries all that failed", async (t) => {
  const genie = await newGenie();
  sql("INSERT INTO mail_pause VALUES (true, 'Wrong password.', now(), now() + interval '1 hour')");
  t.after(() => sql("DELETE FROM mail_pause"));
  await genie.call("invite", { emails: ["one@example.com", "two@example.com"] });
  sql(`UPDATE deliveries SET state = 'failed', finished_at = now() WHERE agent_id = '${genie.id}'`);
  await genie.call("invite", { emails: ["waiting@example.com"] });
  const page = await openConsole(t, genie, "activity?utm_source=letter");
  await see(page, "Mail is paused");

  await page.getByLabel("Failed").check();
  await see(page, "two@example.com");
  await inspect(page, "mail-paused");
  await press(page, "Retry all");
  await see(page, "No failed deliveries");
});
