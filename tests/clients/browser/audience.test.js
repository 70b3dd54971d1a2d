import assert from "node:assert/strict";
import { test } from "node:test";
import { dialog, follow, openConsole, press, rowOf, see } from "./support/browser.js";
import { inspect } from "./support/inspect.js";
import { call, mailedCode, newGenie, newProfile } from "./support/service.js";

async function prove({ token }, email) {
  await call("request-code", { token, email });
  await call("redeem", { token, email, code: await mailedCode(email) });
}

test("a link is bound to domains, names who came in, and is opened up again", async (t) => {
  const genie = await newGenie();
  const page = await openConsole(t, genie, "links", { provokes: ["create 400"] });
  await press(page, "New link");
  await page.getByLabel("Label").fill("Lecture");
  await page.getByLabel("Ask for an email address").check();
  await page.getByLabel("Only these domains").fill("*.uni.example");
  await press(page, "Create link");
  await see(page, "must be a whole domain");
  await page.getByLabel("Only these domains").fill("@Uni.example, staff.uni.example ");
  await inspect(page, "new-link-domains");
  await press(page, "Create link");
  await see(page, "Your link is ready");
  await press(page, "Close");
  await see(rowOf(page, "Lecture"), "Only uni.example, staff.uni.example");
  await inspect(page, "links-domains");

  await prove((await genie.links())[0], "ada@uni.example");
  await press(page, "Who came in: Lecture");
  await see(rowOf(dialog(page), "ada@uni.example"), "Seen just now");
  await inspect(page, "admissions-addresses");
  await press(page, "Close");

  await press(page, "Edit: Lecture");
  const domains = page.getByLabel("Only these domains");
  assert.equal(await domains.inputValue(), "uni.example, staff.uni.example");
  await domains.clear();
  await press(page, "Save");
  await see(rowOf(page, "Lecture"), "Asks for an address");
  await press(page, "Edit: Lecture");
  await page.getByLabel("Ask for an email address").uncheck();
  await press(page, "Save");
  await page.getByText("Asks for an address").waitFor({ state: "detached" });

  await follow(page, "Activity");
  await see(page, "ada@uni.example came in by the link “Lecture”");
  await see(page, /“Lecture”: for any domain$/);
  await see(page, /“Lecture”: asks for no address$/);
});

test("an invitation is tied to its address, and stays so when it is sent again", async (t) => {
  const genie = await newGenie();
  const email = "grace@example.com";
  const page = await openConsole(t, genie, "people");
  for (const isTicked of [true, false]) {
    await press(page, "Invite");
    await page.getByLabel("Email addresses").fill(email);
    if (!isTicked) await page.getByLabel("Invite those who have access too").check();
    await page.getByLabel("only for its own address").setChecked(isTicked);
    if (isTicked) await inspect(page, "invite-own-address");
    await press(page, "Send invitations");
    await dialog(page).waitFor({ state: "detached" });
    assert.equal((await genie.links())[0].require_email, true);
  }

  await prove((await genie.links())[0], email);
  const member = await newProfile("member@example.com");
  await genie.owner.call("add-user", { agentId: genie.id, userId: member.id });
  await genie.call("spend", { userId: member.id });
  await call("resend-link", { id: genie.id, email });
  await genie.ask(email, "My thesis is due a week later.");
  await genie.ask("stranger@example.com");

  await page.reload();
  await see(rowOf(page, email), "Seen just now");
  await see(rowOf(page, member.email), "Seen just now");
  await inspect(page, "people-seen");
  await follow(page, "Requests");
  await see(rowOf(page, email), "Has access");
  assert.equal(await page.getByText("Has access").count(), 1);
  await inspect(page, "requests-has-access");
  await follow(page, "Activity");
  await see(page, `${email} came in by`);
  await inspect(page, "activity-addresses");
  await page.getByLabel("Deliveries").check();
  await see(page, "Link sent again");
  await see(page, /^Code$/);
});

test("limits and the warning are set and cleared, undoing nothing set elsewhere", async (t) => {
  const genie = await newGenie({ daily_limit: 500 });
  const saved = async () => {
    const [latest] = (await genie.owner.call("list-genies")).genies;
    return [latest.visitor_daily_limit, latest.daily_limit, latest.warn_days];
  };
  const page = await openConsole(t, genie, "settings");
  await page.getByLabel("for each visitor").fill("50");
  await page.getByLabel("Days of warning").fill("7");
  await genie.call("save-genie", { daily_limit: 2000 });
  await press(page, "Save limits");
  await see(page, "Limits saved");
  assert.deepEqual(await saved(), [50, 2000, 7]);

  await page.reload();
  assert.equal(await page.getByLabel("a day in total").inputValue(), "2000");
  await page.getByLabel("a day in total").clear();
  await press(page, "Save limits");
  await see(page, "Limits saved");
  await inspect(page, "settings-limits");
  assert.deepEqual(await saved(), [50, 0, 7]);

  await follow(page, "Activity");
  await see(page, "50 messages a day for each visitor, warns 7 days before access ends");
  await see(page, "no daily total");
});
