import assert from "node:assert/strict";
import { test } from "node:test";
import { button, loseAnswer, newPage, press, reportMailAs, see } from "./support/browser.js";
import { inspect } from "./support/inspect.js";
import { askForCode, enterCode } from "./support/proving.js";
import { call, mailedCode, mailedUrl, newGenie } from "./support/service.js";

async function open(t, link, provokes) {
  const page = await newPage(t, { provokes: ["redeem 403", ...provokes] });
  await reportMailAs(page, "sending");
  await page.goto(link.url);
  await press(page, "Continue");
  return page;
}

async function seePlainly(page, words) {
  await see(page, words);
  assert.equal(await page.locator("code").count(), 0);
  assert.doesNotMatch(await page.locator("main").innerText(), /[`_]|request-/);
}

const mailKinds = async (genie) =>
  (await genie.call("list-deliveries")).deliveries.map(({ kind }) => kind);

test("a visitor gets in past a mistyped address, a wrong code and a reload", async (t) => {
  const genie = await newGenie();
  const link = await genie.newLink({ require_email: true });
  const page = await open(t, link, ["request-code 400", "redeem 403"]);
  await askForCode(page, "ada@example");
  await seePlainly(page, "That isn’t an email address");
  await inspect(page, "visitor-address");
  await askForCode(page, "adda@example.com");
  await press(page, "Use another address");
  await askForCode(page, "ada@example.com");
  const first = await mailedCode("ada@example.com");

  await see(page, "mailed a code to ada@example.com");
  await page.reload();
  const input = page.getByLabel("Six-digit code");
  assert.equal(await input.getAttribute("autocomplete"), "one-time-code");
  assert.deepEqual(await mailKinds(genie), ["code", "code"]);

  await press(page, "Send a new code");
  await see(page, "mailed a new code");
  const second = await mailedCode("ada@example.com", first);
  await enterCode(page, "123");
  await seePlainly(page, "Enter the six digits");
  await enterCode(page, first);
  await seePlainly(page, "That code is wrong");
  await inspect(page, "visitor-code");
  await enterCode(page, ` ${second.slice(0, 3)} ${second.slice(3)} `);
  await see(page, "You’re in");

  await page.reload();
  await see(page, "Welcome back");
  const { admissions } = await genie.call("list-admissions", { id: link.id });
  assert.deepEqual(
    admissions.map(({ email }) => email),
    ["ada@example.com"],
  );
});

test("an address that a link isn't for is told so, and may ask", async (t) => {
  const genie = await newGenie();
  await genie.call("invite", { emails: ["invited@example.com"], require_email: true });
  const [personal] = await genie.links();
  const shared = await genie.newLink({ domains: ["uni.example", "lab.example"] });

  for (const [link, email, words] of [
    [personal, "friend@example.com", "This link is not for that address."],
    [shared, "guest@example.com", "only for addresses at uni.example, lab.example."],
  ]) {
    const page = await open(t, link, ["request-code 403"]);
    await askForCode(page, email);
    await seePlainly(page, words);
    if (link === shared) await inspect(page, "visitor-not-allowed");
    await press(page, "Request access instead");
    await press(page, "Request access");
    await see(page, "Request sent");
    assert.equal((await genie.call("requests")).requests[0].email, email);
  }
});

test("a used-up link says so once the address is proved", async (t) => {
  const genie = await newGenie();
  const link = await genie.newLink({ max_uses: 1 });
  await call("redeem", { token: link.token });
  await genie.call("update", { id: link.id, require_email: true });
  const page = await open(t, link, ["redeem 403"]);
  await askForCode(page, "late@example.com");
  await enterCode(page, await mailedCode("late@example.com"));
  await seePlainly(page, "used as many times as it allows");
});

test("a lost answer to a code can be asked for again, and traps nobody who starts over", async (t) => {
  const genie = await newGenie();
  const link = await genie.newLink({ require_email: true, max_uses: 2 });

  async function loseEntry(email, provokes) {
    const page = await open(t, link, ["redeem lost", ...provokes]);
    await askForCode(page, email);
    const code = await mailedCode(email);
    await loseAnswer(page, "redeem");
    await enterCode(page, code);
    await see(page, "can’t be reached");
    return { page, code };
  }

  const { page: repeating } = await loseEntry("repeats@example.com", []);
  await press(repeating, "Continue");
  await see(repeating, "You’re in");

  const { page, code } = await loseEntry("restarts@example.com", ["redeem 422"]);
  await press(page, "Send a new code");
  await see(page, "mailed a new code");
  await enterCode(page, await mailedCode("restarts@example.com", code));
  await see(page, "You’re in");
});

test("the cap on codes is told at once, with the wait", async (t) => {
  const genie = await newGenie();
  const link = await genie.newLink({ require_email: true });
  const email = "eager@example.com";
  for (let codes = 0; codes < 5; codes++) await call("request-code", { token: link.token, email });
  const page = await open(t, link, ["request-code 429"]);
  await askForCode(page, email);
  await seePlainly(page, /5 codes an hour\. Try again in \d\d minutes\./);
});

test("a lost link is mailed again, and a stranger is told the same", async (t) => {
  const genie = await newGenie();
  await genie.call("invite", { emails: ["lost@example.com"] });
  const page = await newPage(t);
  await reportMailAs(page, "sending");
  await page.goto(genie.page);

  for (const email of ["stranger@example.com", "lost@example.com"]) {
    await page.getByLabel("Email address").fill(email);
    await press(page, "Send me my link again");
    if (email === "lost@example.com") await inspect(page, "visitor-resend");
    await press(page, "Send my link");
    await see(page, `If ${email} has a link to ${genie.name} that still works`);
    await press(page, "Request access instead");
  }
  assert.deepEqual(await mailKinds(genie), ["link", "invitation"]);
});

test("a warning's link lets someone who is in ask for more time", async (t) => {
  const genie = await newGenie();
  const email = "ending@example.com";
  await genie.call("invite", { emails: [email] });
  const page = await newPage(t);
  await page.goto(await mailedUrl(email, "#token="));
  await press(page, "Continue");
  await see(page, "You’re in");

  await page.goto(`${genie.page}#request`);
  await button(page, "Ask for more time").waitFor();
  await page.reload();
  await page.getByLabel("Email address").fill(email);
  await inspect(page, "visitor-more-time");
  assert.deepEqual((await genie.call("requests")).requests, []);
  await press(page, "Ask for more time");
  await see(page, "Request sent");
  assert.equal((await genie.call("requests")).requests[0].has_access, true);

  await genie.call("save-genie", { is_public: true });
  await page.reload();
  await see(page, "open to everyone");
});
