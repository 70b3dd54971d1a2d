import assert from "node:assert/strict";
import { test } from "node:test";
import { decode, readAddresses } from "../../../src/web/assets/addresses/index.js";
import { REASONS } from "../../../src/web/assets/addresses/reasons.js";

const TEXT = "Name,Email\r\nZoé,zoe@example.com\r\nJosé,josé@example.com\r\n";

/** @param {Buffer} bytes */
const decoded = (bytes) => decode(new Uint8Array(bytes).buffer);

for (const [mark, marked] of [
  ["", "without"],
  ["\ufeff", "with"],
]) {
  test(`UTF-8 and UTF-16 are read ${marked} a byte-order mark`, () => {
    assert.equal(decoded(Buffer.from(mark + TEXT)), TEXT);
    assert.equal(decoded(Buffer.from(mark + TEXT, "utf16le")), TEXT);
    assert.equal(decoded(Buffer.from(mark + TEXT, "utf16le").swap16()), TEXT);
  });
}

test("an empty file is empty text", () => {
  assert.equal(decoded(Buffer.alloc(0)), "");
});

test("a legacy code page costs only the addresses that it could misspell", () => {
  const { addresses, bad } = readAddresses(decoded(Buffer.from(TEXT, "latin1")));

  assert.deepEqual(addresses, ["zoe@example.com"]);
  assert.deepEqual(bad, [{ row: 3, text: "jos\ufffd@example.com", reason: REASONS.encoding }]);
});

test("UTF-8 that was once misread as a code page is reported", () => {
  const { addresses, bad } = readAddresses(Buffer.from(TEXT).toString("latin1"));

  assert.deepEqual(addresses, ["zoe@example.com"]);
  assert.equal(bad[0].reason, REASONS.encoding);
});

for (const [kind, start] of Object.entries({
  ".xlsx": "PK\x03\x04\x14\0\x06\0",
  ".xls": "\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1",
  PDF: "%PDF-1.7\n",
  RTF: "{\\rtf1\\ansi ",
  PNG: "\x89PNG\r\n\x1a\n\0\0\0\rIHDR",
  "UTF-32": "\xff\xfe\0\0a\0\0\0",
})) {
  test(`${kind} is refused with a remedy`, () => {
    assert.throws(() => decoded(Buffer.from(`${start}ada@example.com`, "latin1")), /CSV UTF-8/);
  });
}
