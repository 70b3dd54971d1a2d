import assert from "node:assert/strict";
import { test } from "node:test";
import createClient from "openapi-fetch";
import type { paths } from "./generated/typescript/per-action.js";

const { GENIE_URL: baseUrl, GENIE_API_KEY, GENIE_ID: id = "" } = process.env;
const owner = createClient<paths>({ baseUrl, headers: { "X-API-Key": GENIE_API_KEY } });
const visitor = createClient<paths>({ baseUrl });

test("a link is made, redeemed, spent on and deleted, and each step is an event", async () => {
  const made = await owner.POST("/genie-access/create", { body: { id, max_uses: 1 } });
  assert.ok(made.data);
  const { grant } = made.data;
  const entry = await visitor.POST("/genie-access/redeem", { body: { token: grant.token } });

  const spending = { id, pass: entry.data?.pass, amount: 4, hold: true };
  const held = await owner.POST("/genie-access/spend", { body: spending });
  assert.ok(held.data?.hold_id);
  assert.equal(held.data.remaining, 6);
  const settling = { id, hold_id: held.data.hold_id, amount: 3 };
  assert.equal((await owner.POST("/genie-access/settle", { body: settling })).data?.amount, 3);

  const deleted = await owner.POST("/genie-access/delete", { body: { id: grant.id } });
  assert.equal(deleted.data?.deleted, true);

  const listed = await owner.POST("/genie-access/events", { body: { id } });
  const uses = listed.data?.events.flatMap((event): number[] =>
    event.type === "grant.redeemed" ? [event.data.after.use_count] : [],
  );
  assert.deepEqual(uses, [1]);
});
