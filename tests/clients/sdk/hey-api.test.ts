import assert from "node:assert/strict";
import { test } from "node:test";
import { createClient } from "./generated/typescript/hey-api/client/index.js";
import * as genie from "./generated/typescript/hey-api/index.js";

const { GENIE_URL: baseUrl, GENIE_ID: id = "", GENIE_OWNER_ID: ownerId } = process.env;
const asOwner = {
  client: createClient({ baseUrl, auth: process.env.GENIE_API_KEY }),
  throwOnError: true,
} as const;
const asVisitor = { client: createClient({ baseUrl }), throwOnError: true } as const;

test("a link is made, redeemed, spent on and deleted", async () => {
  const { grant } = (await genie.create({ ...asOwner, body: { id, max_uses: 1 } })).data;
  const { pass } = (await genie.redeem({ ...asVisitor, body: { token: grant.token } })).data;

  const held = (await genie.spend({ ...asOwner, body: { id, pass, amount: 4, hold: true } })).data;
  assert.equal(held.remaining, 6);
  assert.ok(held.hold_id);
  const settled = await genie.settle({
    ...asOwner,
    body: { id, hold_id: held.hold_id, amount: 3 },
  });
  assert.equal(settled.data.amount, 3);

  assert.ok((await genie.delete_({ ...asOwner, body: { id: grant.id } })).data.deleted);
  assert.equal((await genie.spend({ ...asOwner, body: { id, pass } })).data.reason, "no_access");
});

test("an event's type selects the type of its data", async () => {
  const { grant } = (await genie.create({ ...asOwner, body: { id, max_uses: 5 } })).data;

  const [event] = (await genie.events({ ...asOwner, body: { id } })).data.events;

  assert.ok(event.type === "grant.created");
  const made: number[] = [event.data.after.id, event.data.after.max_uses];
  assert.deepEqual(made, [grant.id, 5]);
});

test("the service key works, although this client sends it in two headers", async () => {
  const client = createClient({ baseUrl, auth: process.env.GENIE_SERVICE_KEY });

  const { data } = await genie.me({ client, headers: { "x-user-id": ownerId } });

  assert.equal(data?.profile.id, ownerId);
});

test("a failure is typed", async () => {
  const { error } = await genie.redeem({ client: asVisitor.client, body: { token: "made up" } });

  assert.deepEqual([error?.error.code, error?.error.reason], ["GENIE_PRIVATE", "invalid"]);
});
