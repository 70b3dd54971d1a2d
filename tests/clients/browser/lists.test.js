import assert from "node:assert/strict";
import { test } from "node:test";
import {
  button,
  follow,
  interceptOnce,
  openConsole,
  press,
  rowOf,
  see,
} from "./support/browser.js";
import { inspect } from "./support/inspect.js";
import { newGenie, sql } from "./support/service.js";

const OUTAGE = {
  success: false,
  error: { code: "INTERNAL_ERROR", message: "Outage.", status: 500 },
};

const VIEWS = [
  { name: "Requests", action: "requests", settled: "No pending requests" },
  { name: "Links", action: "list", settled: "No links yet" },
  { name: "People", action: "list-people", settled: "No people yet" },
  { name: "Activity", action: "events", settled: "Nothing has happened yet" },
  { name: "Settings", action: "list-webhooks", settled: "No webhooks" },
  { name: "API keys", action: "list-keys", settled: "No API keys" },
  { name: "Genies", action: "list-genies", settled: "Private" },
];

test("every view has a loading, an error and an empty state", async (t) => {
  const provokes = VIEWS.map(({ action }) => `${action} 500`);
  const page = await openConsole(t, await newGenie(), "settings", { provokes });
  await see(page, "No webhooks");

  for (const { name, action, settled } of VIEWS) {
    // Only the Links view gets the accessibility and layout check, because every view shows its
    // loading and error states with the same elements.
    const inspectOnce = (state) => name === "Links" && inspect(page, state);
    let hold;
    const held = new Promise((resolve) => {
      hold = resolve;
    });
    await interceptOnce(page, action, hold);
    await follow(page, name);
    await page.getByRole("status", { name: "Loading" }).waitFor();
    await inspectOnce("loading");

    await (await held).fulfill({ status: 500, json: OUTAGE });
    await see(page, "The server had a problem");
    await inspectOnce("error");

    await press(page, "Try again");
    await see(page, settled);
    await inspectOnce("empty");
  }
});

test("10,000 rows are drawn a page at a time, and can be searched", async (t) => {
  const genie = await newGenie();
  const link = await genie.newLink({ label: "Crowded" });
  sql(`
    CREATE TEMP TABLE seed AS SELECT n, gen_random_uuid() AS id, '${genie.id}'::uuid AS genie,
      'person-' || n || '@example.com' AS email FROM generate_series(1, 10000) AS n;
    INSERT INTO profiles (id, email) SELECT id, email FROM seed;
    INSERT INTO agent_users (agent_id, user_id, granted_by) SELECT genie, id, id FROM seed;
    INSERT INTO agent_access_requests (agent_id, email) SELECT genie, email FROM seed;
    INSERT INTO events (agent_id, type, data)
      SELECT genie, 'request.created', jsonb_build_object('after', to_jsonb(seed)) FROM seed;
    INSERT INTO admissions (grant_id, agent_id) SELECT ${link.id}, genie FROM seed;
    INSERT INTO agent_access_grants (agent_id, token_digest, token_sealed, label, granted_by)
      SELECT genie, sha256(email::bytea), token_sealed, 'For ' || seed.email, granted_by
      FROM (SELECT token_sealed, granted_by FROM agent_access_grants WHERE id = ${link.id}) AS model, seed;
    ANALYZE`);
  const page = await openConsole(t, genie, "settings");

  for (const tab of ["Requests", "Activity", "People", "Links"]) {
    await follow(page, tab);
    await see(page, "Showing 1–50");
    await press(page, "Next");
    await see(page, "Showing 51–100");
    // The People tab may start with anonymous visitors, because the link's 10,000 seeded visitors
    // are listed there too, and are as recent as the named people.
    const newest = tab === "People" ? /person-\d+@|Anonymous visitor/ : "person-10000@example.com";
    if (tab !== "People") await see(page, "person-9950@example.com");
    assert.equal(await page.locator(".row").count(), 50, tab);
    assert.equal(await page.locator(":focus").textContent(), "Next", tab);
    if (tab === "People") await inspect(page, "paging");
    await press(page, "Previous");
    await see(page, "Showing 1–50");
    await see(page, newest);
  }

  await page.getByLabel("Search links").fill("crowded");
  await press(page, "Who came in: Crowded");
  await see(page, "Showing 1–50");
  await press(page, "Close");

  await follow(page, "People");
  await page.getByLabel("Search people").fill("person-1@");
  await rowOf(page, "person-1@example.com").waitFor();
  assert.equal(await button(page, "Next").count(), 0);
});

test("a long invitation goes in parts, and a retry sends only the rest", async (t) => {
  const genie = await newGenie();
  const page = await openConsole(t, genie, "people", { provokes: ["invite 429"] });
  const overload = { error: { code: "RATE_LIMIT_EXCEEDED", message: "Too busy.", status: 429 } };
  const sizes = [];
  await page.route("**/genie-access", (route) => {
    const { action, emails } = route.request().postDataJSON();
    const isSecondPart = action === "invite" && sizes.push(emails.length) === 2;
    return isSecondPart ? route.fulfill({ status: 429, json: overload }) : route.fallback();
  });
  const recipients = Array.from({ length: 1001 }, (_, n) => `Guest <guest-${n}@example.com>`);
  await press(page, "Invite");
  await page.getByLabel("Email addresses").fill(recipients.join(", "));
  await press(page, "Send invitations");
  await see(page, "Invited 1,000 people so far");
  await press(page, "Send invitations");
  await see(page, "Invited 1,001 people");
  assert.deepEqual(sizes, [1000, 1, 1]);
  assert.equal((await genie.links()).length, 1001);
});
