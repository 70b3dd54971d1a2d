import assert from "node:assert/strict";
import { test } from "node:test";
import { cutConnectionAfter, dialog, loseAnswer, press, returnTo, see } from "./support/browser.js";
import { seeWhatTheApiSays } from "./support/screen.js";
import { newGenie } from "./support/service.js";
import { openView, prepare, WRITES } from "./support/writes.js";

/** Skips the page's waits between retries, until it gives up. */
async function seeOutcomeUnknown(page) {
  const words = page.getByText("may or may not have gone through").first();
  for (let second = 0; second < 600 && !(await words.isVisible()); second++) {
    await page.clock.fastForward(1000);
  }
  await words.waitFor();
}

for (const write of WRITES) {
  test(`${write.name}: a lost answer is found out, and a page left open follows`, async (t) => {
    const { genie, subject, page, backToView } = await prepare(t, write);
    const leftOpen = await openView(t, genie, write.view);
    await seeWhatTheApiSays(leftOpen, genie, write.view);

    await loseAnswer(page, write.action);
    await write.finish(page, subject);
    await see(page, write.says);
    assert.deepEqual(await write.state(genie), write.expected);
    await backToView();
    await seeWhatTheApiSays(
      page,
      genie,
      write.view,
      () => write.view === "activity" && returnTo(page),
    );
    await seeWhatTheApiSays(leftOpen, genie, write.view, () => leftOpen.clock.fastForward(15_000));
  });

  test(`${write.name}: in an outage no success is claimed, and nothing is done twice`, async (t) => {
    const { genie, subject, page, backToView } = await prepare(t, write);
    const mend = await cutConnectionAfter(page, write.action);
    await write.finish(page, subject);
    await seeOutcomeUnknown(page);
    await see(page, "The server isn’t answering");

    mend();
    if (!write.isOnePress) {
      await (write.isBulk ? press(page, "Try the rest again") : write.finish(page, subject));
      await see(page, write.saysAgain ?? write.says);
    }
    assert.deepEqual(await write.state(genie), write.expected);
    await backToView();
    await seeWhatTheApiSays(page, genie, write.view, () => returnTo(page));
  });
}

test("a revocation whose answer was lost doesn't stand in for a later one", async (t) => {
  const genie = await newGenie();
  const invite = () => genie.call("invite", { emails: ["ada@example.com"] });
  await invite();
  const page = await openView(t, genie, "people");
  for (const cancels of [true, false]) {
    await press(page, "Revoke: ada@example.com");
    await dialog(page).waitFor();
    const mend = await cutConnectionAfter(page, "revoke-address");
    await press(page, "Revoke access");
    await seeOutcomeUnknown(page);
    await invite();
    mend();
    if (cancels) {
      await press(page, "Cancel");
      await press(page, "Revoke: ada@example.com");
    }
    await press(page, "Revoke access");
    await dialog(page).waitFor({ state: "detached" });
    await see(page, "Revoked ada@example.com");
    assert.deepEqual((await genie.call("list-people")).people, []);
    await see(page, "No people yet");
    await invite();
    await seeWhatTheApiSays(page, genie, "people", () => returnTo(page));
  }
});

test("changing a form after its answer was lost creates no second link", async (t) => {
  const genie = await newGenie();
  const page = await openView(t, genie, "links");
  await press(page, "New link");
  await page.getByLabel("Label").fill("First");
  const mend = await cutConnectionAfter(page, "create");
  await press(page, "Create link");
  await seeOutcomeUnknown(page);
  mend();
  await page.getByLabel("Label").fill("Second");
  await press(page, "Create link");
  await see(page, "Link created by your earlier try, without your later changes");
  assert.deepEqual(
    (await genie.links()).map(({ label }) => label),
    ["First"],
  );
});

test("an invitation that was lost and then revoked is really sent again", async (t) => {
  const genie = await newGenie();
  const page = await openView(t, genie, "people");
  await press(page, "Invite");
  await page.getByLabel("Email addresses").fill("ada@example.com");
  const mend = await cutConnectionAfter(page, "invite");
  await press(page, "Send invitations");
  await seeOutcomeUnknown(page);
  await genie.call("revoke-address", { email: "ada@example.com" });
  mend();
  await press(page, "Send invitations");
  await see(page, "Invited 1 person");
  assert.equal((await genie.call("list-people")).people.length, 1);
});

test("an invitation whose form is changed after a lost answer says which terms hold", async (t) => {
  const genie = await newGenie();
  const page = await openView(t, genie, "people");
  for (const [email, arrives] of [
    ["arrived@example.com", true],
    ["dropped@example.com", false],
  ]) {
    await press(page, "Invite");
    await page.getByLabel("Email addresses").fill(email);
    await see(page, "1 person will be invited");
    await page.route("**/genie-access", async (route) => {
      if (route.request().postDataJSON().action !== "invite") return route.fallback();
      if (arrives) await route.fetch();
      await route.abort();
    });
    await press(page, "Send invitations");
    await seeOutcomeUnknown(page);
    await page.unrouteAll({ behavior: "wait" });
    await page.getByLabel("Access ends").selectOption("In 7 days");
    await press(page, "Send invitations");
    await see(page, arrives ? "Invited 1 person by your earlier try" : /^Invited 1 person$/);
    const { person } = await genie.call("get-person", { email });
    assert.equal(person.ways[0].expires_at === null, arrives);
  }
  assert.equal((await genie.call("list-deliveries")).deliveries.length, 2);
});
