import assert from "node:assert/strict";
import { test } from "node:test";
import { parseAddress } from "../../../src/web/assets/addresses/address.js";
import { decode, readAddresses } from "../../../src/web/assets/addresses/index.js";
import { seeded } from "./random.js";

const NAMES = ["Ada", "King, Ada", 'Ada "A" King', "Zoé; Z", "two\nlines", "中文", ""];

/** @param {(random: ReturnType<typeof seeded>, seed: string) => void} property */
function forAllSeeds(property) {
  for (let seed = 0; seed < 1000; seed++) property(seeded(seed), `seed ${seed}`);
}

test("each row of an export is invited, counted as a repeat or named", () => {
  forAllSeeds(({ below, pick, shuffle }, seed) => {
    const separator = pick([",", ";", "\t"]);
    const needsQuotes = pick([/^/, new RegExp(`["\\n${separator}]`)]);
    const order = shuffle([0, 1, 2]);
    /** @param {string[]} cells */
    const line = (cells) =>
      order
        .map((index) => cells[index])
        .map((cell) => (needsQuotes.test(cell) ? `"${cell.replaceAll('"', '""')}"` : cell))
        .join(separator);
    const lines = pick([[], ["Guest list"], ["Guests, by team", ""]]);
    lines.push(line(["Name", pick(["Email", "E-MAIL", "email_address"]), "Manager email"]));
    const [good, badRows] = [[], []];
    for (let left = 1 + below(12); left > 0; left--) {
      if (below(6) === 0) lines.push(pick(["", line(["", "", ""])]));
      const address = `person${below(8)}@example.com`;
      const broken = below(4) === 0;
      const cell = broken
        ? pick(["", "none", `ada ${address}`, address.replace("@", ""), address.replace(".", ",")])
        : pick([address, address.toUpperCase(), ` ${address} `, `"King, Ada" <${address}>`]);
      lines.push(line([pick(NAMES), cell, "boss@example.com"]));
      if (broken) badRows.push(lines.length);
      else good.push(address);
    }
    const text = pick(["", "\ufeff"]) + lines.join(pick(["\n", "\r\n", "\r"]));
    const bytes = Buffer.from(text, pick(["utf8", "utf16le"]));

    const { addresses, repeats, bad } = readAddresses(decode(new Uint8Array(bytes).buffer));

    const context = `${seed}: ${JSON.stringify(text)}`;
    assert.deepEqual(addresses, [...new Set(good)], context);
    assert.equal(addresses.length + repeats, good.length, context);
    assert.deepEqual([...new Set(bad.map(({ row }) => row))], badRows, context);
  });
});

test("a pasted list gives its people in order, whatever mix of forms it has", () => {
  forAllSeeds(({ below, pick }, seed) => {
    const people = Array.from({ length: 1 + below(10) }, (_, index) => `p${index}@example.com`);
    const text = people
      .map((it) => pick([it, `Ada <${it}>`, `"King, Ada" <${it}>`, `mailto:${it}`, `<${it}>`]))
      .map((entry) => entry + pick([",", ", ", "; ", "\t", "\n", ",\n", "\r\n\r\n"]))
      .join("");

    const expected = { addresses: people, repeats: 0, bad: [] };
    assert.deepEqual(readAddresses(text), expected, `${seed}: ${JSON.stringify(text)}`);
  });
});

test("any text gives only valid addresses, and an at sign is never passed over", () => {
  const pieces = [...'@",;\t\n <>():.|é', "ada", "example.com", "ada@example.com", "mailto:"];
  forAllSeeds(({ below, pick }, seed) => {
    const text = Array.from({ length: below(20) }, () => pick(pieces)).join("");

    const { addresses, bad } = readAddresses(text);

    const context = `${seed}: ${JSON.stringify(text)}`;
    assert.deepEqual(addresses.map(parseAddress), addresses, context);
    assert.ok(!text.includes("@") || addresses.length + bad.length > 0, context);
  });
});
