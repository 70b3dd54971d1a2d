import assert from "node:assert/strict";
import { randomUUID } from "node:crypto";
import { test } from "node:test";
import { FunctionsHttpError } from "@supabase/supabase-js";
import { projectKeys, signedIn, signedOut } from "./connect.js";

const LATER = "2092-01-01T00:00:00Z";
const { OWNER_ID, OWNER_EMAIL } = process.env;
const owner = signedIn({ id: OWNER_ID, email: OWNER_EMAIL });

async function call(client, action, params) {
  const body = { action, ...params };
  const { data, error } = await client.functions.invoke("genie-access", { body });
  if (error) assert.fail(`${action}: ${(await error.context?.text?.()) ?? error}`);
  return data;
}

async function refusal(client, action, params) {
  const body = { action, ...params };
  const { data, error } = await client.functions.invoke("genie-access", { body });
  assert.equal(data, null);
  assert.ok(error instanceof FunctionsHttpError);
  const failure = await error.context.json();
  assert.equal(failure.error.status, error.context.status);
  return failure.error;
}

const newGenie = async () => (await call(owner, "save-genie", { name: "Helper" })).genie.id;

function newUser() {
  const id = randomUUID();
  const user = { id, email: `${id}@example.com`, name: "Ada Lovelace" };
  return { ...user, client: signedIn(user) };
}

test("an owner creates, lists, updates and deletes a link", async () => {
  const id = await newGenie();

  const { grant } = await call(owner, "create", { id, max_uses: 10 });
  assert.match(grant.token, /^[0-9a-f]{64}$/);
  assert.equal(grant.granted_by, OWNER_ID);
  assert.deepEqual(await call(owner, "list", { id }), { grants: [grant] });

  const changes = { max_uses: 3, expires_at: LATER };
  const updated = await call(owner, "update", { id: String(grant.id), data: changes });
  assert.deepEqual([updated.grant.max_uses, updated.grant.expires_at], [3, LATER]);

  assert.deepEqual(await call(owner, "delete", { id: String(grant.id) }), { deleted: true });
  assert.deepEqual(await call(owner, "list", { id }), { grants: [] });
});

test("an owner approves a signed-in visitor, then limits and revokes their access", async () => {
  const id = await newGenie();
  const ada = newUser();
  const pair = { agentId: id, userId: ada.id };
  const verdict = () => call(ada.client, "check", { id, userId: ada.id });

  await call(ada.client, "request-access", { id });
  const [request] = (await call(owner, "requests", { id })).requests;
  assert.equal(request.email, ada.email);
  const resolved = await call(owner, "resolve", { requestId: request.id, solution: "approved" });
  assert.deepEqual(resolved, { resolved: true, solution: "approved" });

  const { users } = await call(owner, "all", { id });
  assert.deepEqual(
    users.map((user) => user.profile),
    [{ id: ada.id, full_name: ada.name, email: ada.email, avatar_url: null }],
  );
  assert.deepEqual(await call(owner, "list-team-access", { id }), { access: users });

  const { agentUser } = await call(owner, "update-user", { ...pair, expires_at: LATER });
  assert.equal(agentUser.expires_at, LATER);
  assert.deepEqual(await verdict(), { allowed: true, via: "user", expires_at: LATER });

  assert.deepEqual(await call(owner, "delete-user", pair), { deleted: true });
  assert.equal((await verdict()).allowed, false);
});

test("a body that the page has already stringified is understood", async () => {
  const body = JSON.stringify({ action: "list", id: await newGenie() });

  const { data } = await owner.functions.invoke("genie-access", { body });

  assert.deepEqual(data, { grants: [] });
});

test("the published errors are read through FunctionsHttpError", async () => {
  const id = await newGenie();

  const mistyped = await refusal(owner, "create", { id, max_usess: 1 });
  assert.equal(mistyped.code, "VALIDATION_ERROR");
  assert.match(mistyped.message, /max_usess/);
  assert.equal((await refusal(newUser().client, "list", { id })).code, "FORBIDDEN");
  assert.equal((await refusal(owner, "list", { id: randomUUID() })).code, "AGENT_NOT_FOUND");
  assert.equal((await refusal(owner, "delete", { id: "999999" })).code, "NOT_FOUND");
});

for (const [kind, key] of Object.entries(projectKeys)) {
  const visitor = signedOut(key);

  test(`a visitor with ${kind} gets in by a link`, async () => {
    const id = await newGenie();
    const { token } = (await call(owner, "create", { id, max_uses: 1 })).grant;

    assert.equal((await call(visitor, "get-genie", { token })).genie.id, id);
    const { pass } = await call(visitor, "redeem", { token });
    assert.equal((await call(visitor, "check", { id, pass })).via, "grant");

    const { code, reason } = await refusal(visitor, "redeem", { token });
    assert.deepEqual([code, reason], ["GENIE_PRIVATE", "exhausted"]);
  });

  test(`a visitor with ${kind} may ask for access, but not see who has asked`, async () => {
    const id = await newGenie();
    const email = "visitor@example.com";

    assert.deepEqual(await call(visitor, "request-access", { id, email }), { requested: true });

    assert.equal((await call(owner, "requests", { id })).requests[0].email, email);
    assert.equal((await refusal(visitor, "requests", { id })).code, "UNAUTHORIZED");
  });
}
