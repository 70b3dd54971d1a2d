import assert from "node:assert/strict";
import { test } from "node:test";
import {
  button,
  dialog,
  follow,
  newPage,
  openConsole,
  press,
  reportMailAs,
  rowOf,
  see,
} from "./support/browser.js";
import { inspect } from "./support/inspect.js";
import { askForCode, enterCode } from "./support/proving.js";
import { serve } from "./support/servers.js";
import { AS_SERVICE, call, GENIE_URL, mailedCode, newGenie, PAST } from "./support/service.js";

const OFF = "Mail isn’t being sent";
const textOf = (page) => page.locator("main").innerText();

test("the console says that mail isn't sent, wherever it would promise it", async (t) => {
  const page = await openConsole(t, await newGenie(), "overview");
  await see(page, OFF);
  await follow(page, "Settings");
  await see(page, "nobody gets these notices or warnings");
  await follow(page, "Links");
  await press(page, "New link");
  await page.getByLabel("Ask for an email address").check();
  await see(dialog(page), "no newcomer gets the code");
  await inspect(page, "new-link-no-mail");
});

for (const [mail, headline, title] of [
  ["off", OFF, "No mail was sent"],
  ["paused", "Mail is paused", "Your mail is held up"],
]) {
  test(`with mail ${mail}, neither signing in nor a visitor's page promises any`, async (t) => {
    const genie = await newGenie();
    const page = await newPage(t, { provokes: ["redeem 403"] });
    if (mail === "paused") await reportMailAs(page, mail);
    async function submit(verb, nextTitle) {
      await page.getByLabel("Email address").fill("ada@example.com");
      await press(page, verb);
      await page.getByRole("heading", { name: nextTitle }).waitFor();
      await see(page, headline);
      assert.doesNotMatch(await textOf(page), /on its way|will be mailed|We’ve mailed/);
    }

    await page.goto(`${GENIE_URL}/console`);
    await see(page, headline);
    await inspect(page, `sign-in-mail-${mail}`);
    await submit("Email me a link", title);

    await page.goto(genie.page);
    await submit("Request access", "Request sent");
    await see(page, "Tell the owner");
    await page.reload();
    await press(page, "Send me my link again");
    await see(page, headline);
    await submit("Send my link", title);

    await page.goto((await genie.newLink({ require_email: true })).url);
    await press(page, "Continue");
    await see(page, headline);
    await submit("Send me a code", title);
    await inspect(page, `visitor-mail-${mail}`);
  });
}

test("a visitor is told who shared the link, what the agent is and when access ends", async (t) => {
  const genie = await newGenie();
  const { id: userId, email } = genie.owner;
  await call("save-profile", { userId, email, full_name: "Grace Hopper" }, AS_SERVICE);
  const settings = await openConsole(t, genie, "settings");
  await settings
    .getByLabel("Description")
    .fill("Answers questions about <b>billing</b> and refunds.");
  await press(settings, "Save changes");
  await see(settings, "Settings saved");

  const page = await newPage(t, { timezoneId: "Asia/Tokyo" });
  const ending = /Access ends 31 Jan 2090, 0?8:30/;
  await page.goto((await genie.newLink({ expires_at: "2090-01-30T23:30:00Z" })).url);
  for (const words of ["Shared by Grace Hopper", "about <b>billing</b>", ending])
    await see(page, words);
  await inspect(page, "visitor-terms");
  await press(page, "Continue");
  await see(page, "You’re in");
  await see(page, ending);

  await page.goto((await genie.newLink({ expires_at: PAST })).url);
  await see(page, "Welcome back");
  await see(page, ending);
});

test("a used-up link invites nobody, yet lets an address back in", async (t) => {
  const genie = await newGenie();
  const { url, token } = await genie.newLink({ require_email: true, max_uses: 1 });
  const email = "back@example.com";
  await call("request-code", { token, email });
  const code = await mailedCode(email);
  await call("redeem", { token, email, code });

  const page = await newPage(t, { provokes: ["redeem 403"] });
  await page.goto(url);
  await see(page, "If you came in by it before");
  await button(page, "Request access instead").waitFor();
  assert.doesNotMatch(await textOf(page), /invited/);
  await inspect(page, "visitor-used-up");
  await press(page, "Continue");
  await askForCode(page, email);
  await enterCode(page, await mailedCode(email, code));
  await see(page, "You’re in");
});

test("deleting a public Genie's link is not said to lock anyone out", async (t) => {
  const genie = await newGenie({ is_public: true });
  await genie.newLink({ label: "Launch" });
  const page = await openConsole(t, genie, "links");
  await press(page, "Delete: Launch");
  await see(dialog(page), "nobody is locked out");
  assert.doesNotMatch(await dialog(page).innerText(), /at once/);
});

test("a webhook's test shows its outcome, and a failing one looks it", async (t) => {
  const answers = [500, 200];
  const url = await serve(t, (_, response) => response.writeHead(answers.shift()).end());
  const genie = await newGenie();
  await genie.call("create-webhook", { url });
  const page = await openConsole(t, genie, "settings");
  const row = rowOf(page, url);
  await see(row, "Not called yet");
  await press(page, `Test ${url}`);
  await see(page, "Test failed: the receiver answered 500");
  await see(row, "Failing");

  await page.reload();
  await see(row, "Failing");
  await see(row, "Failed just now: the receiver answered 500");
  await row.scrollIntoViewIfNeeded();
  await inspect(page, "webhook-failing");
  await press(page, `Test ${url}`);
  await see(page, "Test delivered");
  await see(row, "Working");
});

test("a refusal is shown in the form's own words", async (t) => {
  const provokes = ["save-genie 400", "create-webhook 400", "create 400"];
  const page = await openConsole(t, await newGenie(), "settings", { provokes });
  await page.getByLabel("Page name").fill("two words");
  await press(page, "Save changes");
  await see(page, "“Page name” must be 1 to 200 letters");
  await press(page, "Add webhook");
  await dialog(page).getByLabel("URL").fill("ftp://127.0.0.1/");
  await press(dialog(page), "Add webhook");
  await see(page, "“URL” must be an http or https URL");
  await press(page, "Cancel");

  await follow(page, "Links");
  await press(page, "New link");
  await page.getByLabel("Ask for an email address").check();
  await page.getByLabel("Only these domains").fill("uni.example, *.example");
  await press(page, "Create link");
  await see(page, "Entry 2 of “Only these domains” must be a whole domain");
});

test("no refusal that the console can meet names a field or an action", async (t) => {
  const genie = await newGenie();
  const { owner } = genie;
  const expired = await genie.newLink({ expires_at: PAST });
  await genie.ask("asker@example.com");
  const [{ id: requestId }] = (await genie.call("requests")).requests;
  await owner.call("resolve", { requestId, solution: "denied" });
  for (let keys = 0; keys < 4; keys++) await owner.call("create-key");
  const { key } = await owner.call("create-key", { scope: "check" });
  const { id } = genie;
  const page = await newPage(t);
  await page.goto(`${GENIE_URL}/console`);

  for (const [request, expected, credential = owner.jwt] of [
    [{ action: "create-key" }, "You may have 5 keys. Delete one first."],
    [{ action: "me" }, "needs one with full access", key.secret],
    [{ action: "delete", id: 999_999 }, "no longer exists"],
    [{ action: "list", id: requestId }, "That Genie no longer exists"],
    [{ action: "get-qr-code", id: expired.id }, "Edit it to end later"],
    [{ action: "resolve", requestId, solution: "approved" }, "already been denied"],
    [
      { action: "invite", id, emails: ["a@example.com"], expires_at: PAST },
      "“Access ends” is in the past",
    ],
    [{ action: "create", id, max_uses: -1 }, "“Use limit” must be"],
    [{ action: "save-genie", id, warn_days: 999 }, "“Days of warning before access ends” must be"],
    [{ action: "save-genie", name: " " }, "“Name”"],
    [{ action: "request-sign-in", email: "ada" }, "“Email address” must be"],
    [{ action: "create", id, max_use: 1 }, "out of date"],
  ]) {
    const headers = { authorization: `Bearer ${credential}` };
    const body = JSON.stringify(request);
    const answer = await fetch(`${GENIE_URL}/genie-access`, { method: "POST", headers, body });
    const words = await page.evaluate(
      async (message) => (await import("./assets/common/explain.js")).explain(message),
      (await answer.json()).error.message,
    );
    assert.ok(words.includes(expected), words);
    assert.doesNotMatch(words, /[`_[]/);
  }
});
