import assert from "node:assert/strict";
import { test } from "node:test";
import { crowdedGenie, expiries, exported } from "./support/audience.js";
import { dialog, follow, openConsole, PHONE, press, rowOf, see } from "./support/browser.js";
import { inspect } from "./support/inspect.js";
import { call, eventually, newGenie } from "./support/service.js";

const FAR = "2090-01-01T00:00:00Z";

test("all requests that match are answered, and a failure is named with its reason", async (t) => {
  const genie = await crowdedGenie();
  const page = await openConsole(t, genie, "requests", { provokes: ["resolve 400"] });
  await see(page, "asker-200@");
  await inspect(page, "requests-crowd");
  await page.getByLabel("Search requests").fill("thesis");
  await rowOf(page, "asker-200@").waitFor({ state: "detached" });
  await page.getByLabel("Select this page").check();
  await press(page, "Select all that match");
  await see(page, "66 selected");
  await press(page, "Approve selected");
  await see(dialog(page), "Mail isn’t being sent");

  const [{ id }] = (await genie.call("requests", { search: "asker-3@" })).requests;
  await genie.owner.call("resolve", { requestId: id, solution: "denied" });
  await press(page, "Approve");
  await see(dialog(page), "Approved 65 requests");
  await see(dialog(page), /asker-3@example.com: .*already/);
  await inspect(page, "bulk-report");
  await press(page, "Done");

  await page.setViewportSize(PHONE);
  await page.getByLabel("Search requests").clear();
  for (const n of [200, 199]) await page.getByLabel(`Select asker-${n}@`).check();
  await inspect(page, "requests-selected");
  await press(page, "Deny selected");
  await press(page, "Deny");
  await see(page, "Denied 2 requests");
  assert.equal((await genie.call("requests", { status: "pending" })).requests.length, 132);

  await follow(page, "Activity");
  await see(page, "You denied a request");
  await inspect(page, "activity-crowd");
  await page.getByLabel("Search activity").fill("asker-3@");
  await rowOf(page, "asker-200@").first().waitFor({ state: "detached" });
  const { rows } = await exported(page);
  assert.deepEqual(
    rows.map((cells) => cells[2]),
    [
      "What happened",
      "You denied a request from asker-3@example.com",
      "asker-3@example.com asked for access",
    ],
  );
});

test("approving someone who has access keeps their expiry unless asked", async (t) => {
  const genie = await newGenie();
  const emails = ["one@x.example", "many@x.example"];
  await genie.call("invite", { emails, expires_at: FAR });
  for (const email of [...emails, "new@x.example"]) await genie.ask(email);
  const page = await openConsole(t, genie, "requests", { viewport: PHONE });

  await press(page, "Approve one@x.example");
  await see(dialog(page), "which would stay as it is");
  await page.getByLabel("Access ends").selectOption("Never");
  await see(dialog(page), "which would become permanent");
  await press(page, "Cancel");
  await press(page, "Approve one@x.example");
  await press(page, "Approve");
  await rowOf(page, "one@x.example").waitFor({ state: "detached" });

  await page.getByLabel("Select this page").check();
  await press(page, "Approve selected");
  await page.getByLabel("Extend those who have access too").check();
  await see(dialog(page), "which would become permanent");
  await inspect(page, "approve-many");
  await page.getByLabel("Extend those who have access too").uncheck();
  await press(page, "Approve");
  await see(page, "Approved 2 requests");
  const expected = { "one@x.example": FAR, "many@x.example": FAR, "new@x.example": null };
  assert.deepEqual(await expiries(genie), expected);
  await see(page, "No pending requests");
  await inspect(page, "requests-none");
});

test("activity names an invitee, and calls no file a delivery", async (t) => {
  const genie = await newGenie();
  const page = await openConsole(t, genie, "activity");
  await see(page, "Nothing has happened yet");
  await inspect(page, "activity-none");
  await genie.call("invite", { emails: ["guest@x.example"] });
  const [{ token, label }] = await genie.links();
  await call("redeem", { token });
  await genie.call("save-genie", { description: "Answers questions" });
  const url = `${process.env.GENIE_URL}/no-receiver`;
  const { webhook } = await genie.call("create-webhook", { url });
  await genie.call("test-webhook", { id: webhook.id });
  await eventually("the mail's file", async () =>
    (await genie.call("list-deliveries")).deliveries.some((one) => one.written_to_file),
  );

  await page.reload();
  await see(page, "guest@x.example came in by");
  await see(page, "described as “Answers questions”");
  await see(page, "You sent a test to a webhook");
  const sentences = (await page.locator(".row-title").allTextContents()).join("\n");
  assert.ok(!sentences.includes(label) && !sentences.includes("visitor"), sentences);

  await page.getByLabel("Deliveries").check();
  await see(rowOf(page, "guest@x.example"), "Not sent");
  await see(page, "Mail isn’t being sent");
  assert.equal(await page.getByText("Delivered", { exact: true }).count(), 0);
  await inspect(page, "deliveries-to-files");
});
