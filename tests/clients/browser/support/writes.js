// This table describes every kind of write that the console makes, for tests that put each of them
// through the same mishaps. In a row:
// - `arrange` prepares the Genie, and returns what the other steps need;
// - `start` fills in the form, and `finish` presses the last button;
// - `state` reads from the API what the write changes, which is `expected` after exactly one write;
// - `says` is the message of success, and `saysAgain` the one for a second try after a lost answer;
// - `meanwhile` is a clashing change from elsewhere, with what the page must then say and leave.

import { dialog, newPage, press, rowOf, see } from "./browser.js";
import { serve } from "./servers.js";
import { call, eventually, GENIE_URL, newGenie, newProfile } from "./service.js";

const ADA = "ada@example.com";
const FAR = "2090-01-01T00:00:00Z";
const FURTHER = "2095-01-01T00:00:00Z";

const inDialog = (name) => (page) => press(dialog(page), name);
const onPage = (name) => (page) => press(page, name);
const current = async ({ owner, id }) =>
  (await owner.call("list-genies")).genies.find((genie) => genie.id === id);
const people = async (genie) => (await genie.call("list-people")).people;
const addresses = async (genie) => (await people(genie)).map(({ email }) => email);
const solutions = async (genie) => (await genie.call("requests")).requests.map((it) => it.solution);
const blocks = async (genie) => (await genie.call("list-blocks")).blocks.map(({ email }) => email);
const keys = async ({ owner }) => (await owner.call("list-keys")).keys.map(({ name }) => name);
const webhooks = async (genie) => (await genie.call("list-webhooks")).webhooks.length;
const deliveries = async (genie, kind) =>
  (await genie.call("list-deliveries")).deliveries.filter((it) => it.kind === kind);
const inviteAda = (genie) => genie.call("invite", { emails: [ADA], expires_at: FAR });
const revokeAda = (genie) => genie.call("revoke-address", { email: ADA });
const updateAda = async (genie, changes) =>
  genie.call("update", { id: (await genie.links())[0].id, ...changes });
const resolveAda = async (genie, solution) => {
  const [{ id }] = (await genie.call("requests")).requests;
  await genie.owner.call("resolve", { requestId: id, solution });
};

async function openDialogBy(page, name) {
  await press(page, name);
  await dialog(page).waitFor();
}

async function tickAndPress(page, name) {
  await page.getByLabel(`Select ${ADA}`).check();
  await openDialogBy(page, name);
}

async function chooseExpiry(page, time) {
  await page.getByLabel("Access ends").selectOption("On a date…");
  await page.getByLabel("Date and time").fill(time.slice(0, "2090-01-01T00:00".length));
}

async function addWebhook(genie, t, statuses = []) {
  const url = await serve(t, (_, response) => response.writeHead(statuses.shift() ?? 200).end());
  return (await genie.call("create-webhook", { url })).webhook;
}

async function failOneDelivery(genie, t) {
  const webhook = await addWebhook(genie, t, [410]);
  await genie.newLink();
  await eventually(
    "a failure",
    async () => (await deliveries(genie, "grant.created"))[0]?.last_error,
  );
  return webhook;
}

async function deliverMeanwhile(genie) {
  await genie.call("retry-deliveries");
  await eventually("the delivery", () => isDelivered(genie));
}

const isDelivered = async (genie) =>
  (await deliveries(genie, "grant.created"))[0].state === "delivered";

const GENIES_AND_KEYS = [
  {
    name: "create a Genie",
    view: "genies",
    leavesView: true,
    action: "save-genie",
    async start(page) {
      await press(page, "New Genie");
      await page.getByLabel("Name").fill("Second");
    },
    finish: inDialog("Create Genie"),
    says: "Genie created",
    state: async ({ owner }) => (await owner.call("list-genies")).genies.length,
    expected: 2,
    meanwhile: {
      change: ({ owner }) => owner.call("save-genie", { name: "Second" }),
      says: "Genie created",
      expected: 3,
    },
  },
  {
    name: "create a key",
    view: "keys",
    action: "create-key",
    async start(page) {
      await press(page, "New key");
      await page.getByLabel("Name").fill("Backend");
    },
    finish: inDialog("Create key"),
    says: "Your new API key",
    state: keys,
    expected: ["Backend"],
    meanwhile: {
      async change({ owner }) {
        for (let made = 0; made < 5; made++) await owner.call("create-key", { name: "Other" });
      },
      says: "Delete one first",
      expected: Array(5).fill("Other"),
    },
  },
  {
    name: "delete a key",
    view: "keys",
    action: "delete-key",
    arrange: async ({ owner }) => (await owner.call("create-key", { name: "Backend" })).key,
    start: (page) => openDialogBy(page, "Delete: Backend"),
    finish: inDialog("Delete key"),
    says: "Key deleted",
    saysAgain: "Key was deleted already",
    state: keys,
    expected: [],
    meanwhile: {
      change: ({ owner }, { id }) => owner.call("delete-key", { id }),
      says: "Key was deleted already",
      expected: [],
    },
  },
];

const LINKS = [
  {
    name: "create a link",
    view: "links",
    action: "create",
    async start(page) {
      await press(page, "New link");
      await page.getByLabel("Allowance").selectOption("A total amount");
      await page.getByLabel("Messages in all").fill("20");
    },
    finish: inDialog("Create link"),
    says: "Your link is ready",
    state: async (genie) => (await genie.links()).map(({ allowance }) => allowance),
    expected: [20],
    meanwhile: {
      change: (genie) => genie.call("save-genie", { unit: "tokens" }),
      says: "This Genie now counts tokens",
      expected: [],
    },
  },
  {
    name: "edit a link",
    view: "links",
    action: "update",
    arrange: (genie) => genie.newLink({ label: "Launch", max_uses: 5 }),
    async start(page) {
      await press(page, "Edit: Launch");
      await page.getByLabel("Use limit").fill("7");
    },
    finish: inDialog("Save"),
    says: "Link saved",
    saysAgain: "Nothing to save",
    state: async (genie) => (await genie.links())[0].max_uses,
    expected: 7,
    meanwhile: {
      change: (genie, { id }) => genie.call("update", { id, max_uses: 2 }),
      says: "Nothing was saved, as this was changed elsewhere meanwhile: limited to 2 uses",
      expected: 2,
    },
  },
  {
    name: "delete a link",
    view: "links",
    action: "delete",
    arrange: (genie) => genie.newLink({ label: "Launch" }),
    start: (page) => openDialogBy(page, "Delete: Launch"),
    finish: inDialog("Delete link"),
    says: "Link deleted",
    saysAgain: "This link has been deleted",
    state: async (genie) => (await genie.links()).length,
    expected: 0,
    meanwhile: {
      async change(_, { token }) {
        for (let visitors = 0; visitors < 3; visitors++) await call("redeem", { token });
      },
      says: "3 visitors so far",
      expected: 1,
    },
  },
  {
    name: "remove a visitor",
    view: "links",
    action: "delete-admission",
    async arrange(genie) {
      const link = await genie.newLink({ label: "Launch" });
      await call("redeem", { token: link.token });
      return link;
    },
    async start(page) {
      await press(page, "Who came in: Launch");
      await rowOf(page, "Anonymous visitor").getByRole("button").click();
    },
    finish: inDialog("Remove visitor"),
    says: "Visitor removed",
    saysAgain: "That visitor was removed already",
    state: addresses,
    expected: [],
    meanwhile: {
      change: async (genie) =>
        genie.call("delete-admission", { id: (await people(genie))[0].ways[0].id }),
      says: "That visitor was removed already",
      expected: [],
    },
  },
];

const adasExpiry = async (genie) => (await people(genie))[0].ways[0].expires_at;

const PEOPLE = [
  {
    name: "invite",
    action: "invite",
    arrange: () => {},
    async start(page) {
      await press(page, "Invite");
      await page.getByLabel("Email addresses").fill(ADA);
      await see(page, "1 person will be invited");
    },
    finish: inDialog("Send invitations"),
    says: "Invited 1 person",
    state: async (genie) => [
      await adasExpiry(genie),
      (await deliveries(genie, "invitation")).length,
    ],
    expected: [null, 1],
    meanwhile: { change: inviteAda, says: "1 left alone", expected: [FAR, 1] },
  },
  {
    name: "change an expiry",
    action: "update",
    async start(page) {
      await press(page, `Change expiry: ${ADA}`);
      await page.getByLabel("Access ends").selectOption("Never");
    },
    finish: inDialog("Save"),
    says: "Expiry saved",
    saysAgain: "Nothing to save",
    state: adasExpiry,
    expected: null,
    meanwhile: {
      change: (genie) => updateAda(genie, { expires_at: FURTHER }),
      says: "changed elsewhere meanwhile: ends 1 Jan 2095",
      expected: FURTHER,
    },
  },
  {
    name: "change an agent user's allowance",
    action: "update-user",
    async arrange(genie) {
      const { id, email } = await newProfile();
      await genie.owner.call("add-user", { agentId: genie.id, userId: id });
      return { id, email };
    },
    async start(page, { email }) {
      await press(page, `Change allowance: ${email}`);
      await dialog(page).getByLabel("Allowance").selectOption("A total amount");
      await page.getByLabel("Messages in all").fill("20");
    },
    finish: inDialog("Save"),
    says: "Allowance saved",
    saysAgain: "Nothing to save",
    state: async (genie) => (await people(genie))[0].budget.amount,
    expected: 20,
    meanwhile: {
      change: (genie, { id }) =>
        genie.owner.call("update-user", { agentId: genie.id, userId: id, allowance: 9 }),
      says: "changed elsewhere meanwhile: an allowance of 9 in all",
      expected: 9,
    },
  },
  {
    name: "extend several",
    action: "update",
    isBulk: true,
    async start(page) {
      await tickAndPress(page, "Extend selected");
      await chooseExpiry(page, FURTHER);
    },
    finish: inDialog("Extend access"),
    says: "Extended 1 person",
    saysAgain: "1 already had as long or longer",
    state: adasExpiry,
    expected: FURTHER,
    meanwhile: {
      change: (genie) => updateAda(genie, { expires_at: null }),
      says: "1 already had as long or longer",
      expected: null,
    },
  },
  {
    name: "revoke",
    action: "revoke-address",
    start: (page) => openDialogBy(page, `Revoke: ${ADA}`),
    finish: inDialog("Revoke access"),
    says: `Revoked ${ADA}`,
    saysAgain: "has no access any more",
    state: addresses,
    expected: [],
    meanwhile: {
      change: (genie) => genie.call("save-genie", { is_public: true }),
      says: "Nobody is locked out while this Genie is public",
      expected: [ADA],
    },
  },
  {
    name: "revoke and block several",
    action: "revoke-address",
    isBulk: true,
    async start(page) {
      await tickAndPress(page, "Revoke selected");
      await page.getByLabel("Block their address too").check();
    },
    finish: inDialog("Revoke access"),
    says: "Revoked and blocked 1 person",
    state: async (genie) => [await addresses(genie), await blocks(genie)],
    expected: [[], [ADA]],
    meanwhile: { change: revokeAda, says: "Revoked and blocked 1 person", expected: [[], [ADA]] },
  },
  {
    name: "unblock",
    action: "unblock-address",
    arrange: (genie) => genie.call("revoke-address", { email: ADA, block: true }),
    async start(page) {
      await press(page, "Blocked addresses");
      await press(page, `Unblock ${ADA}`);
    },
    finish: inDialog("Unblock"),
    says: `Unblocked ${ADA}`,
    state: blocks,
    expected: [],
    meanwhile: { change: inviteAda, says: `Unblocked ${ADA}`, expected: [] },
  },
  {
    name: "resend a link",
    action: "resend-link",
    isOnePress: true,
    start: (page) => see(page, ADA),
    finish: onPage(`Resend: ${ADA}`),
    says: `The link for ${ADA} was only written to a file`,
    state: async (genie) => (await deliveries(genie, "link")).length,
    expected: 1,
    meanwhile: { change: revokeAda, says: "no longer has personal access", expected: 0 },
  },
  {
    name: "create a missing personal link",
    action: "invite",
    async arrange(genie) {
      const { id, email } = await newProfile();
      await genie.owner.call("add-user", { agentId: genie.id, userId: id, expires_at: FAR });
      return { id, email };
    },
    start: (page, { email }) => openDialogBy(page, `Resend: ${email}`),
    finish: inDialog("Create and send"),
    says: "was only written to a file",
    state: async (genie) => [
      (await genie.links()).map(({ expires_at }) => expires_at),
      (await deliveries(genie, "invitation")).length,
    ],
    expected: [[FAR], 1],
    meanwhile: {
      change: (genie, { id }) => genie.owner.call("delete-user", { agentId: genie.id, userId: id }),
      says: "no longer has personal access",
      expected: [[], 0],
    },
  },
].map((write) => ({ view: "people", arrange: inviteAda, ...write }));

const REQUESTS = [
  ["Approve", "approved", "denied"],
  ["Deny", "denied", "approved"],
].flatMap(([verb, solution, opposite]) =>
  [false, true].map((isBulk) => ({
    name: `${verb.toLowerCase()} ${isBulk ? "several requests" : "a request"}`,
    view: "requests",
    action: "resolve",
    isBulk,
    arrange: (genie) => genie.ask(ADA),
    start: (page) =>
      isBulk ? tickAndPress(page, `${verb} selected`) : openDialogBy(page, `${verb} ${ADA}`),
    async finish(page) {
      await press(dialog(page), verb);
    },
    says: new RegExp(`^${solution} ${isBulk ? "1 request" : ADA}`, "i"),
    saysAgain: new RegExp(`already been ${solution}|${ADA} has access with no expiry`),
    state: solutions,
    expected: [solution],
    meanwhile: {
      change: (genie) => resolveAda(genie, opposite),
      says: new RegExp(`already been ${opposite}|They keep the access that they have`),
      expected: [opposite],
    },
  })),
);

const SETTINGS = [
  {
    name: "rename a Genie",
    action: "save-genie",
    start: (page) => page.getByLabel("Name", { exact: true }).fill("Mine"),
    finish: onPage("Save changes"),
    says: "Settings saved",
    saysAgain: "Nothing to save",
    state: async (genie) => (await current(genie)).name,
    expected: "Mine",
    meanwhile: {
      change: (genie) => genie.call("save-genie", { name: "Theirs" }),
      says: "Nothing was saved, as this was changed elsewhere meanwhile: renamed “Theirs”",
      keepsTyping: true,
      expected: "Theirs",
    },
  },
  {
    name: "make a Genie public",
    action: "save-genie",
    async start(page) {
      await page.getByRole("radio", { name: "Public" }).check();
      await openDialogBy(page, "Save changes");
    },
    finish: inDialog("Make public"),
    says: "Settings saved",
    saysAgain: "Nothing to save",
    state: async (genie) => (await current(genie)).is_public,
    expected: true,
    meanwhile: {
      change: (genie) => genie.call("save-genie", { visitor_daily_limit: 5 }),
      says: "Nothing was saved",
      keepsTyping: true,
      expected: false,
    },
  },
  {
    name: "set a limit",
    action: "save-genie",
    start: (page) => page.getByLabel("Messages a day in total").fill("100"),
    finish: onPage("Save limits"),
    says: "Limits saved",
    saysAgain: "Nothing to save",
    state: async (genie) => (await current(genie)).daily_limit,
    expected: 100,
    meanwhile: {
      change: (genie) => genie.call("save-genie", { unit: "tokens" }),
      says: "Nothing was saved, as this was changed elsewhere meanwhile: counts tokens",
      keepsTyping: true,
      expected: 0,
    },
  },
  {
    name: "set the address under Connect",
    view: "connect",
    action: "save-genie",
    async start(page) {
      await page.getByLabel("Use your own code").check();
      await page.getByLabel("Address", { exact: true }).fill("https://mine.example/");
    },
    finish: onPage("Save address"),
    says: "Address saved",
    saysAgain: "Nothing to save",
    state: async (genie) => (await current(genie)).url,
    expected: "https://mine.example/",
    meanwhile: {
      change: (genie) => genie.call("save-genie", { url: "https://theirs.example/" }),
      says: "Nothing was saved",
      expected: "https://theirs.example/",
    },
  },
  {
    name: "delete a Genie",
    action: "delete-genie",
    isOnePress: true,
    start: (page) => openDialogBy(page, "Delete Genie"),
    finish: inDialog("Delete Genie"),
    says: "“Support assistant” deleted",
    state: current,
    expected: undefined,
    meanwhile: {
      change: (genie) => genie.call("delete-genie"),
      says: "was deleted already",
      expected: undefined,
    },
  },
  {
    name: "add a webhook",
    action: "create-webhook",
    async start(page) {
      await press(page, "Add webhook");
      await dialog(page).getByLabel("URL").fill(`${GENIE_URL}/hook`);
    },
    finish: inDialog("Add webhook"),
    says: "Your new signing secret",
    state: webhooks,
    expected: 1,
    meanwhile: {
      change: (genie) => genie.call("create-webhook", { url: `${GENIE_URL}/other` }),
      says: "Your new signing secret",
      expected: 2,
    },
  },
  {
    name: "test a webhook",
    action: "test-webhook",
    isOnePress: true,
    arrange: addWebhook,
    start: (page, { url }) => see(page, url),
    finish: (page, { url }) => press(page, `Test ${url}`),
    says: "Test delivered",
    state: async (genie) => (await deliveries(genie, "webhook.tested")).length,
    expected: 1,
    meanwhile: {
      change: (genie, { id }) => genie.call("delete-webhook", { id }),
      says: "no longer exists",
      expected: 0,
    },
  },
  {
    name: "delete a webhook",
    action: "delete-webhook",
    arrange: addWebhook,
    start: (page, { url }) => openDialogBy(page, `Delete: ${url}`),
    finish: inDialog("Delete webhook"),
    says: "Webhook deleted",
    saysAgain: "Webhook was deleted already",
    state: webhooks,
    expected: 0,
    meanwhile: {
      change: (genie, { id }) => genie.call("delete-webhook", { id }),
      says: "Webhook was deleted already",
      expected: 0,
    },
  },
].map((write) => ({ view: "settings", ...write }));

const DELIVERIES = [
  {
    name: "retry a delivery",
    action: "retry-delivery",
    finish: (page, { url }) => press(page, `Retry ${url}`),
    says: "Queued to try again",
    meanwhile: { change: deliverMeanwhile, says: /was delivered|already/, expected: true },
  },
  {
    name: "retry all deliveries",
    action: "retry-deliveries",
    finish: onPage("Retry all"),
    says: "Queued 1 to try again",
    meanwhile: { change: deliverMeanwhile, says: "Nothing to retry", expected: true },
  },
].map((write) => ({
  view: "activity",
  isOnePress: true,
  arrange: failOneDelivery,
  start: (page, { url }) => see(page, url),
  state: (genie) => eventually("the delivery", () => isDelivered(genie)),
  expected: true,
  ...write,
}));

export const WRITES = [
  ...GENIES_AND_KEYS,
  ...LINKS,
  ...PEOPLE,
  ...REQUESTS,
  ...SETTINGS,
  ...DELIVERIES,
];

/** Goes to `view` in a console page that is signed in already. */
async function show(page, genie, view) {
  const route = ["genies", "keys"].includes(view) ? view : `genies/${genie.id}/${view}`;
  await page.goto(`${GENIE_URL}/console#/${route}`);
  if (view === "activity") await page.getByLabel("Failed").check();
}

/**
 * Opens `view` in a new browser. With `stopsPolling`, no poll tells the page of a change from
 * elsewhere, so that the test sees what happens in the moments between two polls.
 */
export async function openView(t, genie, view, { stopsPolling = false } = {}) {
  const page = await newPage(t, { provokes: "anything" });
  await page.clock.install();
  if (stopsPolling)
    await page.addInitScript(() => void Object.assign(window, { setInterval() {} }));
  await page.goto(`${GENIE_URL}/console#token=${genie.owner.jwt}`);
  await see(page, genie.name);
  await show(page, genie, view);
  return page;
}

/** Prepares a Genie for `write`, and returns it with a page on which only the last press is left. */
export async function prepare(t, write, options) {
  const genie = await newGenie();
  const subject = await write.arrange?.(genie, t);
  const page = await openView(t, genie, write.view, options);
  await write.start(page, subject);
  const backToView = () => write.leavesView && show(page, genie, write.view);
  return { genie, subject, page, backToView };
}
