import assert from "node:assert/strict";
import { test } from "node:test";
import createClient from "openapi-fetch";
import type { components, paths } from "./generated/typescript/single-endpoint.js";

type Schemas = components["schemas"];

const { GENIE_URL, GENIE_API_KEY, GENIE_ID: id = "" } = process.env;
const api = createClient<paths>({
  baseUrl: GENIE_URL,
  headers: { Authorization: `Bearer ${GENIE_API_KEY}` },
});

test("a link is made, redeemed and checked", async () => {
  const made = await api.POST("/genie-access", { body: { action: "create", id, max_uses: 1 } });
  const { grant } = made.data as Schemas["CreateAnswer"];
  const uses: number = grant.max_uses;
  assert.deepEqual([made.response.status, uses], [201, 1]);

  const entry = await api.POST("/functions/v1/genie-access", {
    body: { action: "redeem", token: grant.token },
  });
  assert.ok(entry.data && "pass" in entry.data);

  const checked = await api.POST("/v1", { body: { action: "check", id, pass: entry.data.pass } });
  const verdict: Schemas["CheckAnswer"] = { allowed: true, via: "grant", expires_at: null };
  assert.deepEqual(checked.data?.data, verdict);
});

test("a listing is read page by page", async () => {
  for (const label of ["older", "newer"]) {
    await api.POST("/genie-access", { body: { action: "create", id, label } });
  }
  const page = async (cursor?: string | null) => {
    const body = { action: "list", id, limit: 1, cursor } as const;
    return (await api.POST("/v1/genie-access", { body })).data?.data as Schemas["ListAnswer"];
  };

  const first = await page();
  const second = await page(first.nextCursor);

  assert.deepEqual([first.grants[0].label, second.grants[0].label], ["newer", "older"]);
});

test("a failure is typed", async () => {
  const { error } = await api.POST("/genie-access", { body: { action: "delete", id: 999999 } });

  const failure: Schemas["Failure"] | undefined = error;
  assert.equal(failure?.error.code, "NOT_FOUND");
});

test("what the types refuse, the service refuses too", async () => {
  type Body = NonNullable<paths["/v1"]["post"]["requestBody"]>["content"]["application/json"];
  const wrong: Body[] = [
    // @ts-expect-error: The action's name is misspelled.
    { action: "craete", id },
    // @ts-expect-error: The required `id` of the Genie is missing.
    { action: "create" },
    // @ts-expect-error: The parameter `max_uses` is misspelled.
    { action: "create", id, max_usess: 1 },
    // @ts-expect-error: The `list` action doesn't take `max_uses`.
    { action: "list", id, max_uses: 1 },
    // @ts-expect-error: `max_uses` must be a number.
    { action: "create", id, max_uses: true },
    // @ts-expect-error: "maybe" isn't a valid value of `solution`.
    { action: "resolve", requestId: id, solution: "maybe" },
  ];

  for (const body of wrong) {
    const { error } = await api.POST("/v1", { body });
    assert.equal(error?.error.status, 400, JSON.stringify(body));
  }
});
