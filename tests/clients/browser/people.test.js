import assert from "node:assert/strict";
import { test } from "node:test";
import { crowdedGenie, expiries, exported, holdBack, inDays } from "./support/audience.js";
import {
  button,
  dialog,
  follow,
  openConsole,
  PHONE,
  press,
  rowOf,
  see,
} from "./support/browser.js";
import { inspect } from "./support/inspect.js";
import { call, mailedCode, mailedUrl, newGenie, newProfile, PAST } from "./support/service.js";

const total = (page, name) => page.getByRole("radio", { name, exact: true });

async function addMember(genie, email, name, expires_at) {
  const member = await newProfile(email, name);
  await genie.owner.call("add-user", { agentId: genie.id, userId: member.id, expires_at });
  return member;
}

test("5,000 people open and change in under 100 KB, and never wait for their totals", async (t) => {
  const page = await openConsole(t, await crowdedGenie(), "links");
  await see(page, "Workshop 299");
  const allowCount = await holdBack(page, "count-people");
  const sizes = [];
  page.on("response", (response) => sizes.push(response.body().then(({ length }) => length)));
  async function assertSmall(what) {
    const bytes = (await Promise.all(sizes.splice(0))).reduce((sum, size) => sum + size);
    assert.ok(bytes < 100_000, `${what} took ${bytes} bytes`);
  }

  await follow(page, "People");
  await see(page, "Member 5000");
  allowCount();
  await total(page, "Everyone 5,000").waitFor();
  await assertSmall("opening");
  await inspect(page, "people-crowd");

  await press(page, "Revoke: Member 4995");
  await press(page, "Revoke access");
  await total(page, "Everyone 4,999").waitFor();
  await assertSmall("revoking");

  await total(page, "Lapsed 200").check();
  await see(page, "Member 4900");
  await page.getByLabel("Search people").fill("MEMBER 25");
  await total(page, "Lapsed 6").waitFor();
  assert.equal(await page.locator(".row").count(), 6);
  await page.getByLabel("Way in").selectOption("Shared link only");
  await total(page, "Everyone 0").waitFor();
  await see(page, "No matches");
  await assertSmall("narrowing");

  await page.getByLabel("Search people").clear();
  await total(page, "Everyone 2,000").check();
  await see(rowOf(page, "person-4998@"), "98 messages in 30 days, 98 today");
  await page.getByLabel("Select this page").check();
  await press(page, "Select all that match");
  await see(page, "2,000 selected");
  await page.mouse.wheel(0, 800);
  await inspect(page, "people-selected");
  assert.equal((await exported(page)).rows.length, 2001);
});

test("a link is copied or sent again, and someone without one gets it at their expiry", async (t) => {
  const genie = await newGenie();
  const permissions = ["clipboard-read", "clipboard-write"];
  const page = await openConsole(t, genie, "people", { permissions, viewport: PHONE });
  await see(page, "No people yet");
  await see(page, "Mail isn’t being sent");
  await inspect(page, "people-none");
  const clipboard = () => page.evaluate(() => navigator.clipboard.readText());
  await genie.call("invite", { emails: ["guest@example.com"] });
  await addMember(genie, "added@example.com", "Added", "2090-01-01T00:00:00Z");
  await page.reload();

  await press(page, "Copy link: guest@example.com");
  await see(page, "Link copied");
  assert.equal(await clipboard(), (await genie.links())[0].url);
  await press(page, "Resend: guest@example.com");
  await see(page, "guest@example.com was only written to a file");
  assert.equal((await genie.call("list-deliveries")).deliveries[0].kind, "link");

  await press(page, "Copy link: Added");
  await see(dialog(page), "stays as it is, until 1 Jan 2090");
  await press(page, "Create and copy");
  await see(page, "Link copied");
  assert.equal(await clipboard(), await mailedUrl("added@example.com", "#token="));
  assert.equal((await expiries(genie))["added@example.com"], "2090-01-01T00:00:00Z");
});

test("revoking ends every way in, and says so truly on a public Genie", async (t) => {
  const genie = await newGenie();
  const email = "twice@example.com";
  const { token } = await genie.newLink({ label: "Course", require_email: true });
  await call("request-code", { token, email });
  const { pass } = await call("redeem", { token, email, code: await mailedCode(email) });
  await genie.call("invite", { emails: [email] });
  await genie.call("save-genie", { is_public: true });

  const page = await openConsole(t, genie, "links");
  await press(page, "Who came in: Course");
  await rowOf(dialog(page), email).getByRole("button").click();
  await see(dialog(page), "Nobody is locked out while this Genie is public");
  await press(page, "Cancel");
  await press(page, "Close");
  await follow(page, "People");
  await see(rowOf(page, email), "and 1 other way");
  await press(page, `Revoke: ${email}`);
  await see(dialog(page), "Nobody is locked out while this Genie is public");
  await press(page, "Revoke access");
  await see(page, "No people yet");

  await genie.call("save-genie", { is_public: false });
  assert.equal((await call("check", { id: genie.id, pass })).allowed, false);
  assert.deepEqual(await expiries(genie), {});
});

test("extending many shortens nobody, and names those that it can't extend", async (t) => {
  const genie = await newGenie();
  await genie.call("invite", {
    emails: ["week@x.example", "raised@x.example"],
    expires_at: inDays(7),
  });
  await genie.call("invite", { emails: ["forever@x.example"] });
  const lapsed = await addMember(genie, "lapsed@x.example", "Lapsed member", PAST);
  await call("redeem", { token: (await genie.newLink({ label: "Poster" })).token });
  const page = await openConsole(t, genie, "people", { viewport: PHONE });
  await page.getByLabel("Select this page").check();
  await press(page, "Extend selected");
  await see(dialog(page), "3 people will have access until");
  await see(dialog(page), "1 person will keep access");
  await see(dialog(page), /Anonymous visitor \d+: “Poster”/);
  await inspect(page, "extend");

  await genie.call("invite", { emails: ["raised@x.example"] });
  await press(page, "Extend access");
  await see(page, "Extended 2 people");
  await see(dialog(page), "2 already had as long or longer");
  const { "week@x.example": extended, ...permanent } = await expiries(genie);
  assert.ok(extended > inDays(29));
  assert.deepEqual(permanent, { "raised@x.example": null, "forever@x.example": null });
  assert.equal((await genie.call("check", { userId: lapsed.id })).allowed, true);
});

test("revoking many can be stopped, and goes on with the rest", async (t) => {
  const genie = await newGenie();
  await genie.call("invite", { emails: Array.from({ length: 10 }, (_, n) => `p${n}@x.example`) });
  const page = await openConsole(t, genie, "people");
  const allowDeleting = await holdBack(page, "revoke-address");
  await page.getByLabel("Select this page").check();
  await page.getByLabel("Select p4@x.example").uncheck();
  await press(page, "Revoke selected");
  await see(dialog(page), "9 people are locked out at once");
  await press(page, "Revoke access");
  await see(dialog(page), "0 of 9");
  await inspect(page, "progress");
  await press(page, "Stop");
  allowDeleting();
  await see(dialog(page), "Stopped before the other 6");
  assert.equal((await genie.links()).length, 7);

  await press(page, "Try the rest again");
  await see(page, "Revoked 6 people");
  assert.deepEqual(Object.keys(await expiries(genie)), ["p4@x.example"]);
  assert.equal(await button(page, "Revoke selected").count(), 0);
});

test("an export holds every name as text, in any script", async (t) => {
  const genie = await newGenie();
  const cells = {
    '=HYPERLINK("x")': `'=HYPERLINK("x")`,
    "＠SUM(1)": "'＠SUM(1)",
    "Ann;=1+1": "Ann;'=1+1",
    "007": "\t007",
    "March 1": "\tMarch 1",
    TRUE: "\tTRUE",
    "山田, Зоя": "山田, Зоя",
  };
  for (const [n, name] of Object.keys(cells).entries()) {
    await addMember(genie, `${n}@export.example`, name);
  }
  await genie.call("invite", { emails: ["unsought@example.com"] });
  const page = await openConsole(t, genie, "people");
  await page.getByLabel("Search people").fill("export.example");
  await total(page, "Everyone 7").waitFor();
  const { text, rows } = await exported(page);
  assert.ok(text.startsWith('\ufeff"Email","Name"'));
  assert.deepEqual(
    rows
      .slice(1)
      .map(([email, name]) => [email, name])
      .reverse(),
    Object.values(cells).map((cell, n) => [`${n}@export.example`, cell]),
  );
});
