import assert from "node:assert/strict";
import { test } from "node:test";
import { exported } from "./support/audience.js";
import { dialog, follow, openConsole, press, rowOf, see } from "./support/browser.js";
import { inspect } from "./support/inspect.js";
import { serve } from "./support/servers.js";
import { call, newGenie, newProfile, PAST, sql } from "./support/service.js";

// The service's day is fixed, so that no count resets while a test runs.
sql(`CREATE OR REPLACE FUNCTION utc_today() RETURNS date
     LANGUAGE sql STABLE AS $$SELECT date '2100-01-15'$$`);

const MOST = 10 ** 15;
const NONE = [undefined, undefined];
const REMOVE = "None, and remove the one they have";

const allowanceOf = ({ allowance, allowance_period }) => [allowance, allowance_period];
const newVisitor = async ({ token }) => (await call("redeem", { token })).pass;
const tile = (page, title) => page.locator(".tile").filter({ hasText: title });
const meter = (scope, name) => scope.getByRole("progressbar", { name, exact: true }).waitFor();

async function chooseAllowance(page, kind, amount) {
  await dialog(page).getByLabel("Allowance", { exact: true }).selectOption(kind);
  if (amount !== undefined) await dialog(page).getByLabel("for each visitor").fill(String(amount));
}

/** Submits the open dialog, and waits until the service has accepted it. */
async function submit(page, verb) {
  await press(dialog(page), verb);
  await page.locator("dialog").waitFor({ state: "detached" });
}

async function personOf(genie, email) {
  const { people } = await genie.call("list-people");
  return people.find((person) => person.email === email);
}

const personalAllowance = async (genie, email) =>
  allowanceOf((await personOf(genie, email)).ways[0]);

async function addMember(genie, email, terms) {
  const member = await newProfile(email);
  await genie.owner.call("add-user", { agentId: genie.id, userId: member.id, ...terms });
  return member;
}

test("a link's allowance is set, changed and removed, and is left alone if untouched", async (t) => {
  const genie = await newGenie();
  const stored = async () => allowanceOf((await genie.links())[0]);
  const page = await openConsole(t, genie, "links");
  await press(page, "New link");
  await page.getByLabel("Label").fill("Trial");
  await see(dialog(page), "Give the link a use limit and an allowance");
  await chooseAllowance(page, "A total amount", 20);
  await see(dialog(page), "Each new browser or address is a new visitor");
  await inspect(page, "budget-link-unbounded");
  await page.getByLabel("Use limit").fill("5");
  await see(dialog(page), "Costs at most 100 messages in all (5 visitors × 20).");
  await press(page, "Create link");
  await see(page, "Your link is ready");
  await see(dialog(page), "Costs at most 100 messages in all");
  await press(page, "Close");
  await see(rowOf(page, "Trial"), "Allowance of 20 messages in all");
  assert.deepEqual(await stored(), [20, "total"]);

  const [{ id }] = await genie.links();
  await press(page, "Edit: Trial");
  assert.equal(await page.getByLabel("Messages in all").inputValue(), "20");
  await genie.call("update", { id, allowance: 30 });
  await submit(page, "Save");
  await see(rowOf(page, "Trial"), "Allowance of 30 messages in all");

  for (const [kind, amount, expected, words] of [
    ["An amount each month", undefined, [30, "month"], "150 messages a month"],
    ["An amount each day", 0, [0, "day"], "Costs nothing"],
    ["None", undefined, NONE, "Nothing bounds"],
  ]) {
    await press(page, "Edit: Trial");
    await chooseAllowance(page, kind, amount);
    await submit(page, "Save");
    await see(rowOf(page, "Trial"), words);
    assert.deepEqual(await stored(), expected);
  }

  await press(page, "Edit: Trial");
  for (const amount of ["", -1, 1.5, MOST + 1]) {
    await chooseAllowance(page, "A total amount", amount);
    await press(page, "Save");
    assert.equal(await page.locator("dialog input:invalid").count(), 1, `${amount} was accepted`);
  }
  await press(page, "Cancel");
  assert.deepEqual(await stored(), NONE);

  await follow(page, "Activity");
  await see(page, "You created the link “Trial”, with an allowance of 20 in all");
  await see(page, "You changed the link “Trial”: an allowance of 30 a month");
  await see(page, "You changed the link “Trial”: no allowance");
});

test("each link says the most that it can cost, under each of the Genie's limits", async (t) => {
  const genie = await newGenie();
  const links = {
    Open: {},
    Seats: { max_uses: 10 },
    Taster: { allowance: 20 },
    Trial: { max_uses: 10, allowance: 20 },
    Plan: { max_uses: 10, allowance: 300, allowance_period: "month" },
  };
  for (const [label, terms] of Object.entries(links)) await genie.newLink({ label, ...terms });
  const unbounded = "Nothing bounds what this link can cost.";
  const most = (...bounds) => `Costs at most ${bounds.join(", and ")}.`;
  const seats = "50 messages a day (10 visitors × 5)";
  const trial = "200 messages in all (10 visitors × 20)";
  const plan = "3,000 messages a month (10 visitors × 300)";
  const daily = (amount) => `${amount} messages a day (the Genie’s daily limit)`;
  const monthly = (amount) => `${amount} messages a month (the Genie’s monthly limit)`;
  const cases = [
    [{}, unbounded, { Trial: most(trial), Plan: most(plan) }],
    [
      { visitor_daily_limit: 5 },
      unbounded,
      { Seats: most(seats), Trial: most(trial), Plan: most(plan) },
    ],
    [
      { visitor_daily_limit: 5, daily_limit: 40 },
      most(daily(40)),
      { Trial: most(trial, daily(40)) },
    ],
    [
      { visitor_daily_limit: 5, monthly_limit: 900 },
      most(monthly(900)),
      { Seats: most(seats, monthly(900)), Trial: most(trial) },
    ],
    [
      { daily_limit: 300, monthly_limit: 900 },
      most(daily(300), monthly(900)),
      { Trial: most(trial) },
    ],
    [{ is_public: true }, "Nothing bounds what this link can cost while the Genie is public.", {}],
    [{ is_public: true, daily_limit: 950, monthly_limit: 900 }, most(monthly(900)), {}],
  ];

  const page = await openConsole(t, genie, "links");
  const unlimited = { is_public: false, visitor_daily_limit: 0, daily_limit: 0, monthly_limit: 0 };
  for (const [limits, usual, exceptions] of cases) {
    await genie.call("save-genie", { ...unlimited, ...limits });
    await page.reload();
    for (const label of Object.keys(links)) {
      const row = page.locator(".row").filter({ has: page.getByText(label, { exact: true }) });
      const shown = await row.locator(".cost").textContent();
      assert.equal(shown, exceptions[label] ?? usual, `${label} under ${JSON.stringify(limits)}`);
    }
    if (limits.monthly_limit && limits.visitor_daily_limit) await inspect(page, "budget-links");
  }
});

test("a link's stated cost is what its visitors can spend, and is exact however large", async (t) => {
  const genie = await newGenie({ unit: "tokens" });
  const link = await genie.newLink({ label: "Lowered", max_uses: 3, allowance: 4 });
  const passes = [await newVisitor(link), await newVisitor(link), await newVisitor(link)];
  await genie.call("update", { id: link.id, max_uses: 1 });
  for (const pass of passes) {
    for (let turn = 0; turn < 5; turn++) await genie.call("spend", { pass });
  }
  assert.equal((await genie.call("usage")).month_spent, 12);
  await genie.newLink({ label: "Vast", max_uses: 2 ** 31 - 1, allowance: MOST - 1 });
  await genie.newLink({ label: "Over", expires_at: PAST });

  const page = await openConsole(t, genie, "links");
  await see(rowOf(page, "Lowered"), "Costs at most 12 tokens in all (3 visitors × 4).");
  await see(rowOf(page, "Vast"), "at most 2,147,483,646,999,997,852,516,353 tokens in all");
  assert.equal(await rowOf(page, "Over").locator(".cost").count(), 0);
  await see(page, "the tokens that the guard or your backend counts");
  await inspect(page, "budget-links-vast");
  await press(page, "Edit: Lowered");
  await see(dialog(page), "Costs at most 12 tokens in all");
  await see(dialog(page), "Settling for more than was held can pass a limit");
  await inspect(page, "budget-link-tokens");
});

test("inviting sets, keeps or removes an allowance", async (t) => {
  const genie = await newGenie({ visitor_daily_limit: 50 });
  const email = "grace@example.com";
  const page = await openConsole(t, genie, "people");
  await press(page, "Invite");
  await page.getByLabel("Email addresses").fill(email);
  await chooseAllowance(page, "An amount each month", 500);
  await see(dialog(page), "It replaces the usual 50 messages a day.");
  await inspect(page, "budget-invite");
  await submit(page, "Send invitations");
  await meter(rowOf(page, email), "0 of 500 messages this month");

  for (const [kind, expected] of [
    [undefined, [500, "month"]],
    [REMOVE, NONE],
  ]) {
    await press(page, "Invite");
    await page.getByLabel("Email addresses").fill(email);
    await page.getByLabel("Invite those who have access too").check();
    if (kind) await chooseAllowance(page, kind);
    await submit(page, "Send invitations");
    assert.deepEqual(await personalAllowance(genie, email), expected);
  }
  await meter(rowOf(page, email), "0 of 50 messages today");
});

test("approving one request or many sets, keeps or removes an allowance", async (t) => {
  const genie = await newGenie();
  const [first, kept, removed, ...rest] = [1, 2, 3, 4, 5].map((n) => `asker${n}@example.com`);
  await genie.call("invite", { emails: [kept, removed], allowance: 7 });
  for (const email of [first, kept, removed, ...rest]) await genie.ask(email);
  const page = await openConsole(t, genie, "requests");
  for (const [email, choice, expected] of [
    [first, ["An amount each day", 10], [10, "day"]],
    [kept, undefined, [7, "total"]],
    [removed, [REMOVE], NONE],
  ]) {
    await press(page, `Approve ${email}`);
    if (choice) await chooseAllowance(page, ...choice);
    if (email === first) await inspect(page, "budget-approve");
    await submit(page, "Approve");
    await rowOf(page, email).waitFor({ state: "detached" });
    assert.deepEqual(await personalAllowance(genie, email), expected);
  }

  await page.getByLabel("Select this page").check();
  await page.locator(".selection").getByRole("button", { name: "Approve" }).click();
  await chooseAllowance(page, "A total amount", 25);
  await press(dialog(page), "Approve");
  await see(page, "Approved 2 requests");
  for (const email of rest) assert.deepEqual(await personalAllowance(genie, email), [25, "total"]);
});

test("People shows each person's use against their limit, and changes their allowance", async (t) => {
  const genie = await newGenie({ visitor_daily_limit: 50 });
  const expires_at = "2200-01-01T00:00:00Z";
  const ada = await addMember(genie, "ada@example.com", { allowance: 20, expires_at });
  await genie.call("spend", { userId: ada.id, amount: 20 });
  await addMember(genie, "lapsed@example.com", { allowance: 9, expires_at: PAST });
  await genie.call("invite", { emails: ["invited@example.com"], expires_at });
  const pass = await newVisitor(await genie.newLink({ label: "Poster" }));
  await genie.call("spend", { pass, amount: 12 });

  const page = await openConsole(t, genie, "people");
  await meter(rowOf(page, ada.email), "20 of 20 messages in all");
  await see(rowOf(page, ada.email), "Used up");
  await meter(rowOf(page, "Poster"), "12 of 50 messages today");
  await see(rowOf(page, "lapsed@"), "Allowance of 9 messages in all doesn’t apply now");
  await inspect(page, "budget-people");
  const { rows } = await exported(page);
  assert.deepEqual(rows.find(([email]) => email === ada.email).slice(-3), ["20", "total", "20"]);

  for (const [email, spent] of [
    [ada.email, 20],
    ["invited@example.com", 0],
  ]) {
    await press(page, `Change allowance: ${email}`);
    await chooseAllowance(page, "An amount each month", 300);
    if (spent) await inspect(page, "budget-person");
    await submit(page, "Save");
    await meter(rowOf(page, email), `${spent} of 300 messages this month`);
    const { budget, ways } = await personOf(genie, email);
    assert.equal(budget.remaining, 300 - spent);
    assert.equal(Date.parse(ways[0].expires_at), Date.parse(expires_at));
  }

  await press(page, `Change expiry: ${ada.email}`);
  await page.getByLabel("Access ends").selectOption("Never");
  await submit(page, "Save");
  await see(rowOf(page, ada.email), "No expiry");
  assert.deepEqual(await personalAllowance(genie, ada.email), [300, "month"]);
  await press(page, `Change allowance: ${ada.email}`);
  await chooseAllowance(page, "None");
  await submit(page, "Save");
  await meter(rowOf(page, ada.email), "20 of 50 messages today");

  await follow(page, "Activity");
  await see(page, "ada@example.com reached their allowance of 20 messages in all");
  await see(page, "Access for ada@example.com now has an allowance of 300 a month");
  await see(page, "Access for ada@example.com now runs with no expiry");
  await see(page, "Access for ada@example.com now has no allowance");
});

test("the unit and the monthly limit are set, and every view follows them", async (t) => {
  const genie = await newGenie({ daily_limit: 5_000_000 });
  const member = await addMember(genie, "member@example.com");
  await genie.call("spend", { userId: member.id, amount: 7 });
  const saved = async () => {
    const [{ unit, daily_limit, monthly_limit }] = (await genie.owner.call("list-genies")).genies;
    return [unit, daily_limit, monthly_limit];
  };
  const page = await openConsole(t, genie, "settings");
  await page.getByRole("radio", { name: /^Tokens/ }).check();
  await page.getByLabel("Tokens a month in total").fill("3000000");
  await inspect(page, "budget-settings");
  await press(page, "Save limits");
  await see(dialog(page), "Every limit and allowance keeps its number");
  await see(dialog(page), "Each unit has its own counts");
  await inspect(page, "budget-unit");
  await press(page, "Cancel");
  assert.deepEqual(await saved(), ["messages", 5_000_000, 0]);
  await press(page, "Save limits");
  await submit(page, "Count tokens");
  assert.deepEqual(await saved(), ["tokens", 5_000_000, 3_000_000]);

  await genie.call("spend", { userId: member.id, amount: 2_400_000 });
  await follow(page, "Overview");
  await meter(tile(page, "Tokens this month"), "2,400,000 of 3,000,000 tokens");
  await see(tile(page, "Tokens this month"), "600,000 left in January 2100");
  await see(tile(page, "Tokens today"), "Only 600,000 left this month");
  await see(page, "Busiest visitors");
  assert.doesNotMatch(await page.locator("main").textContent(), /message/i);
  await inspect(page, "budget-overview");

  const { hold_id } = await genie.call("spend", { userId: member.id, hold: true });
  await genie.call("settle", { hold_id, amount: MOST });
  await page.reload();
  await see(tile(page, "Tokens this month"), "Used up until January 2100 ends");
  await see(tile(page, "Tokens today"), "The monthly limit is used up");
  await page.getByText("Each day as a table").click();
  await inspect(page, "budget-overview-vast");

  await follow(page, "Activity");
  await see(page, "counts tokens from now on, 3,000,000 tokens a month in total");
  await see(page, "This Genie reached its monthly limit of 3,000,000 tokens");
  await see(page, "This Genie reached its daily limit of 5,000,000 tokens");
  await inspect(page, "budget-activity");

  await genie.call("save-genie", { unit: "messages" });
  await follow(page, "People");
  await see(rowOf(page, member.email), "7 messages in 30 days");
});

test("a month is exported with every visitor's total, in either unit", async (t) => {
  const genie = await newGenie();
  const member = await addMember(genie, "billed@example.com");
  await genie.call("spend", { userId: member.id, amount: 3 });
  sql(`
    CREATE TEMP TABLE people AS SELECT n, gen_random_uuid() AS id FROM generate_series(1, 1200) AS n;
    INSERT INTO profiles (id, email) SELECT id, 'customer' || n || '@example.com' FROM people;
    INSERT INTO daily_visitors (agent_id, day, visitor_key, visitor_id, spent, tokens)
      SELECT '${genie.id}', day, id, md5(id::text), n, 1000 * n
      FROM people, unnest(ARRAY[date '2099-12-01', date '2099-12-31']) AS day`);
  const page = await openConsole(t, genie, "overview");

  await press(page, "Export a month");
  await inspect(page, "budget-export");
  const { text } = await exported(page, "Export");
  const { visitor } = await genie.call("balance", { userId: member.id });
  const [heading, line, end] = text.split("\r\n");
  assert.equal(heading, '\ufeff"Month","Visitor","Email","Messages","Visitor ID","Account ID"');
  assert.match(line, new RegExp(`2100-01",("${member.email}",){2}3,"\t?${visitor}"`));
  assert.equal(end, "");

  await press(page, "Export a month");
  await dialog(page).getByLabel("Month").selectOption("December 2099");
  await dialog(page).getByLabel("Unit").selectOption("Tokens");
  const { rows } = await exported(page, "Export");
  const totals = rows.slice(1).map(([, , email, tokens]) => `${email} ${tokens}`);
  const expected = Array.from({ length: 1200 }, (_, index) => index + 1);
  assert.deepEqual(
    totals.sort(),
    expected.map((n) => `customer${n}@example.com ${2000 * n}`).sort(),
  );
});

test("a webhook subscribes to reached limits", async (t) => {
  const genie = await newGenie();
  const page = await openConsole(t, genie, "settings");
  await press(page, "Add webhook");
  await dialog(page)
    .getByLabel("URL")
    .fill(await serve(t, (_, response) => response.end()));
  await page.getByLabel("limit.reached").check();
  await press(dialog(page), "Add webhook");
  await see(page, "Webhook added");
  assert.deepEqual((await genie.call("list-webhooks")).webhooks[0].types, ["limit.reached"]);
});
