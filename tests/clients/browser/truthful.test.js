import assert from "node:assert/strict";
import { mkdtemp, rm, writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { test } from "node:test";
import { dialog, follow, openConsole, press, returnTo, rowOf, see } from "./support/browser.js";
import { inspect } from "./support/inspect.js";
import { serve, startGuard } from "./support/servers.js";
import { call, eventually, newGenie, newProfile, sql } from "./support/service.js";

test("Connect and Overview say that a plain web app isn't counted", async (t) => {
  const genie = await newGenie({ daily_limit: 5 });
  const page = await openConsole(t, genie, "connect");
  await see(page, "This command counts nothing");
  await inspect(page, "connect-uncounted");
  await page.getByLabel("Kind of app").selectOption("Gradio");
  await page.getByText("This command counts nothing").waitFor({ state: "detached" });

  await startGuard(t, genie, await serve(t, (_, response) => response.end()));
  await eventually("the warning", async () => {
    return (await genie.owner.call("list-genies")).genies[0].limit_warning;
  });
  await follow(page, "Overview");
  await see(page, "Not counted");
  await see(page, "name its chat requests with --count");
  assert.doesNotMatch(await page.locator("main").textContent(), /of 5|5 left/);
  await inspect(page, "overview-uncounted");
});

test("a change that turns off a limit or breaks an address says so first", async (t) => {
  const genie = await newGenie({ visitor_daily_limit: 5, url: "https://chat.example/.genie/" });
  const page = await openConsole(t, genie, "settings");
  await page.getByRole("radio", { name: "Public" }).check();
  await press(page, "Save changes");
  await see(dialog(page), "The limit of 5 messages a day for each visitor stops applying");
  await press(page, "Make public");
  await see(page, "Settings saved");

  await page.getByLabel("Messages a day for each visitor").fill("9");
  await press(page, "Save limits");
  await see(dialog(page), "is off until you make it private");
  await press(page, "Cancel");

  await page.getByLabel("Page name").fill("moved");
  await page.getByLabel("Address (optional)").clear();
  await press(page, "Save changes");
  await see(dialog(page), `/g/${genie.url_name} stops working`);
  await see(dialog(page), "change that to --genie=moved");
  await see(dialog(page), "will no longer lead to the guard");
  await inspect(page, "rename-warning");
  assert.equal((await genie.call("get-genie")).genie.url_name, genie.url_name);
});

test("a webhook whose receiver is down is shown with its next attempt, and retried", async (t) => {
  let status = 503;
  const url = await serve(t, (_, response) =>
    response.writeHead(status, { "retry-after": 3600 }).end(),
  );
  const genie = await newGenie();
  await genie.call("create-webhook", { url });
  await genie.newLink();
  const delivery = async () => (await genie.call("list-deliveries")).deliveries[0];
  await eventually("a failed attempt", async () => (await delivery())?.last_error);

  const page = await openConsole(t, genie, "activity");
  await see(page, "weren’t delivered");
  await page.getByLabel("Failed").check();
  await see(rowOf(page, url), "Retrying");
  await see(rowOf(page, url), /Next attempt \d/);
  await inspect(page, "delivery-retrying");
  status = 200;
  await press(page, `Retry ${url}`);
  await eventually("the delivery", async () => (await delivery()).state === "delivered");
  await returnTo(page);
  await see(page, "No failed deliveries");
});

test("searching People by a link's label finds everyone who used it", async (t) => {
  const genie = await newGenie();
  const [other, leaked] = [await genie.newLink(), await genie.newLink({ label: "Leaked" })];
  const [member, bystander] = [await newProfile(), await newProfile()];
  await member.call("redeem", { token: leaked.token });
  await genie.owner.call("add-user", { agentId: genie.id, userId: member.id });
  await bystander.call("redeem", { token: other.token });
  await call("redeem", { token: leaked.token });

  const page = await openConsole(t, genie, "people");
  await see(page, bystander.email);
  await page.getByLabel("Search people").fill("leaked");
  await rowOf(page, bystander.email).waitFor({ state: "detached" });
  await page.getByLabel("Select this page").check();
  await press(page, "Revoke selected");
  await see(dialog(page), "1 person of them gave no address to block");
  await press(page, "Revoke access");
  await see(page, "Revoked 2 people");
  const { people } = await genie.call("list-people");
  assert.deepEqual(
    people.map(({ email }) => email),
    [bystander.email],
  );
});

test("Activity is searched by the words on the screen, however far back they are", async (t) => {
  const genie = await newGenie();
  for (let n = 1; n <= 51; n++) await genie.call("save-genie", { name: `Name ${n}` });
  await genie.call("save-genie", { name: genie.name, is_public: true });
  sql(`INSERT INTO events (agent_id, type, data)
    SELECT '${genie.id}', 'request.created', '{"after":{}}' FROM generate_series(1, 1980)`);
  const page = await openConsole(t, genie, "activity");
  await page.getByLabel("Search activity").fill('Renamed "name');
  await see(page, "renamed “Name 51”");
  assert.equal(await page.locator(".row").count(), 50);
  await press(page, "Next");
  await see(page, "Showing 51–51");
  await see(page, "renamed “Name 1”");
  await page.getByLabel("Search activity").fill("made public");
  await see(page, "made public");
  assert.equal(await page.locator(".row").count(), 1);
});

test("a corrected file is read again, and an unclear column is asked about", async (t) => {
  const folder = await mkdtemp(join(tmpdir(), "genie-access-"));
  t.after(() => rm(folder, { recursive: true }));
  const genie = await newGenie();
  const page = await openConsole(t, genie, "people");
  async function choose(content) {
    await writeFile(join(folder, "class.csv"), content);
    const chooser = page.waitForEvent("filechooser");
    await press(page, "Choose a file");
    await (await chooser).setFiles(join(folder, "class.csv"));
  }
  await press(page, "Invite");
  await choose("Email\nwrong@example.com\n");
  await see(dialog(page), "wrong@example.com");
  await choose("Alpha,Beta\nada@example.com,bob@example.com\ncy@example.com,di@example.com\n");
  await see(dialog(page), "Choose the one to invite");
  await inspect(page, "invite-which-column");
  await page.getByLabel("Column with the addresses").selectOption("Beta");
  await see(dialog(page), "2 people will be invited");
  await press(page, "Send invitations");
  await see(page, "Invited 2 people");
  const invited = (await genie.links()).map(({ email }) => email);
  assert.deepEqual(invited.sort(), ["bob@example.com", "di@example.com"]);
});

test("revoking withdraws queued invitations, and one that bounced is shown", async (t) => {
  const genie = await newGenie();
  sql("INSERT INTO mail_pause VALUES (true, 'Wrong password.', now(), now() + interval '1 hour')");
  t.after(() => sql("DELETE FROM mail_pause"));
  const emails = Array.from({ length: 40 }, (_, n) => `pupil-${n}@example.com`);
  await genie.call("invite", { emails: [...emails, "typo@example.com"] });
  sql(`UPDATE deliveries SET state = 'failed', finished_at = now(), last_error = '550 No such user'
    WHERE agent_id = '${genie.id}' AND recipient = 'typo@example.com'`);

  const page = await openConsole(t, genie, "people");
  await see(rowOf(page, "typo@"), "Not delivered");
  await see(rowOf(page, "typo@"), "550 No such user");
  await see(rowOf(page, "pupil-39@"), "is waiting to be sent");
  await inspect(page, "people-undelivered");
  await page.getByLabel("Select this page").check();
  await page.getByLabel("Select typo@").uncheck();
  await press(page, "Revoke selected");
  await press(page, "Revoke access");
  await see(page, "Revoked 40 people");
  assert.deepEqual((await genie.call("list-deliveries", { state: "pending" })).deliveries, []);
});
