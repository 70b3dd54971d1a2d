import assert from "node:assert/strict";
import { test } from "node:test";
import { expiries, holdBack } from "./support/audience.js";
import { dialog, press, returnTo, see } from "./support/browser.js";
import { inspect } from "./support/inspect.js";
import { seeWhatTheApiSays } from "./support/screen.js";
import { call, newGenie } from "./support/service.js";
import { openView, prepare, WRITES } from "./support/writes.js";

const BETWEEN_POLLS = { stopsPolling: true };
const FAR = "2090-01-01T00:00:00Z";
const isOpen = async ({ id }) => (await call("check", { id })).allowed;

for (const { meanwhile, ...write } of WRITES) {
  test(`${write.name}: a change from a second tab is neither overwritten nor denied`, async (t) => {
    const { genie, subject, page, backToView } = await prepare(t, write, BETWEEN_POLLS);
    await meanwhile.change(genie, subject);
    await write.finish(page, subject);
    await see(page, meanwhile.says);
    assert.deepEqual(await write.state(genie), meanwhile.expected);
    await backToView();
    if (!meanwhile.keepsTyping) {
      await seeWhatTheApiSays(page, genie, write.view, () => returnTo(page));
    }
  });
}

test("saving a form that says Private makes private a Genie that was made public", async (t) => {
  const genie = await newGenie();
  const page = await openView(t, genie, "settings", BETWEEN_POLLS);
  await see(page, "No webhooks");
  await genie.call("save-genie", { is_public: true });
  await press(page, "Save changes");
  await see(dialog(page), "Changed elsewhere meanwhile: made public");
  await inspect(page, "changed-elsewhere");
  await press(page, "Make private");
  await see(page, /^Settings saved/);
  assert.equal(await isOpen(genie), false);
});

test("saving a form that says Public never opens a Genie that was made private", async (t) => {
  const genie = await newGenie({ is_public: true });
  const page = await openView(t, genie, "settings", BETWEEN_POLLS);
  await page.getByLabel("Description").fill("Answers questions.");
  await genie.call("save-genie", { is_public: false });
  await press(page, "Save changes");
  await see(page, "Nothing was saved, as this was changed elsewhere meanwhile: made private");
  await inspect(page, "settings-clash");
  await press(page, "Save changes");
  await see(page, "Settings saved");
  assert.equal(await isOpen(genie), false);
  assert.equal((await genie.call("get-genie")).genie.description, "Answers questions.");
});

test("editing a link's label sends only the label, and says what else changed", async (t) => {
  const genie = await newGenie();
  const { id } = await genie.newLink({ label: "Launch", max_uses: 5 });
  const page = await openView(t, genie, "links", BETWEEN_POLLS);
  await press(page, "Edit: Launch");
  await page.getByLabel("Label").fill("Autumn");
  await genie.call("update", { id, max_uses: 2, expires_at: FAR, domains: ["uni.example"] });
  const sent = page.waitForRequest((request) => request.postDataJSON()?.action === "update");
  await press(page, "Save");
  assert.deepEqual((await sent).postDataJSON(), { action: "update", id, label: "Autumn" });
  await see(page, /Changed elsewhere meanwhile: limited to 2 uses, ends 1 Jan 2090.* Link saved/);
  await seeWhatTheApiSays(page, genie, "links");
});

test("a clash stops a save once, and a second press overwrites it", async (t) => {
  const genie = await newGenie();
  const page = await openView(t, genie, "settings", BETWEEN_POLLS);
  await page.getByLabel("Messages a day in total").fill("100");
  await genie.call("save-genie", { daily_limit: 7, monthly_limit: 70 });
  await returnTo(page);
  await see(page, "Changed elsewhere meanwhile: 70 messages a month in total");
  assert.equal(await page.getByLabel("Messages a month in total").inputValue(), "70");
  await press(page, "Save limits");
  await see(page, /Nothing was saved.*7 messages a day in total/);
  await press(page, "Save limits");
  await see(page, "Limits saved");
  const [saved] = (await genie.owner.call("list-genies")).genies;
  assert.deepEqual([saved.daily_limit, saved.monthly_limit], [100, 70]);
});

test("a link that keeps admitting visitors can still be deleted", async (t) => {
  const genie = await newGenie();
  const { token } = await genie.newLink({ label: "Leaked" });
  const page = await openView(t, genie, "links", BETWEEN_POLLS);
  await see(page, "0 uses");
  await call("redeem", { token });
  await press(page, "Delete: Leaked");
  for (const words of ["1 visitor so far", "Something changed just now"]) {
    await see(dialog(page), words);
    await call("redeem", { token });
    await press(page, "Delete link");
  }
  await see(page, "Link deleted");
  assert.deepEqual(await genie.links(), []);
});

test("Cancel stops a write whose last check is still being read", async (t) => {
  const genie = await newGenie();
  const page = await openView(t, genie, "settings", BETWEEN_POLLS);
  await page.getByRole("radio", { name: "Public" }).check();
  await press(page, "Save changes");
  await dialog(page).waitFor();
  const release = await holdBack(page, "list-genies");
  await press(page, "Make public");
  await press(page, "Cancel");
  await dialog(page).waitFor({ state: "detached" });
  release();
  await page.getByLabel("Messages a day in total").fill("9");
  await press(page, "Save limits");
  await see(page, "Limits saved");
  assert.equal(await isOpen(genie), false);
});

test("inviting again and unblocking cover only the people whom the preview listed", async (t) => {
  const genie = await newGenie();
  const [member, barred, later, laterBarred] = ["a", "b", "c", "d"].map((it) => `${it}@x.example`);
  await genie.call("invite", { emails: [member], expires_at: FAR });
  await genie.call("revoke-address", { email: barred, block: true });
  const page = await openView(t, genie, "people", BETWEEN_POLLS);
  await press(page, "Invite");
  await page.getByLabel("Email addresses").fill([member, barred, later, laterBarred].join("\n"));
  await page.getByLabel("Invite those who have access too").check();
  await page.getByLabel("Unblock and invite them").check();
  await genie.call("invite", { emails: [later], expires_at: FAR });
  await genie.call("revoke-address", { email: laterBarred, block: true });
  await press(page, "Send invitations");
  await see(page, "2 left alone");
  assert.deepEqual(await expiries(genie), { [member]: null, [barred]: null, [later]: FAR });
});
