import assert from "node:assert/strict";
import { test } from "node:test";
import { parseAddress } from "../../../src/web/assets/addresses/address.js";
import { seeded } from "./random.js";

const { GENIE_URL, GENIE_ID, GENIE_KEY } = process.env;

const EDGES = [
  ...[64, 65].map((length) => `${"a".repeat(length)}@example.com`),
  ...[32, 33].map((length) => `${"é".repeat(length)}@example.com`),
  ...[63, 64].map((length) => `ada@${"a".repeat(length)}.example.com`),
  ...[32, 70].map((length) => `ada@${"é".repeat(length)}.example.com`),
  ...[57, 58].map((length) => `${"a".repeat(length)}@${`${"b".repeat(61)}.`.repeat(3)}ab.example`),
  ...["ada@example", "ada@example.com.", "ada@192.0.2.1", "ada@[192.0.2.1]", '"ada"@example.com'],
  ...["ΟΔΟΣ@example.com", "\u212aim@example.com", "İda@example.com", "ada@☃.example.com"],
];

test("the server takes exactly the addresses that the console does, in the same spelling", async () => {
  const { below, pick } = seeded(1);
  const letters = [..."abcXYZ019abcXYZ019...--__+'/=|%éÖßΣ中İ\u212a @,:(\"\\<"];
  const part = () => Array.from({ length: 1 + below(4) }, () => pick(letters)).join("");
  const generated = Array.from({ length: 900 }, () => `${part()}@${part()}.example.com`.trim());
  const emails = [...EDGES, ...generated];

  const response = await fetch(`${GENIE_URL}/genie-access`, {
    method: "POST",
    headers: { Authorization: `Bearer ${GENIE_KEY}` },
    body: JSON.stringify({ action: "invite", id: GENIE_ID, emails }),
  });
  const { invited, rejected } = await response.json();

  assert.ok(invited.length > 100 && rejected.length > 100);
  assert.deepEqual(
    emails.filter((email) => !parseAddress(email)),
    rejected.map(({ email }) => email),
  );
  assert.deepEqual(
    [...new Set(emails.map(parseAddress).filter(Boolean))],
    invited.map(({ email }) => email),
  );
});
