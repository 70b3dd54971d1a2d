import assert from "node:assert/strict";
import { test } from "node:test";
import { readAddresses } from "../../../src/web/assets/addresses/index.js";
import { REASONS } from "../../../src/web/assets/addresses/reasons.js";

const A = "ada@example.com";
const B = "bob@example.com";
const BOSS = "boss@example.com";

/**
 * @param {string} text
 * @param {string[]} addresses
 * @param {[row: number, reason: string][]} bad
 */
function reads(text, addresses, ...bad) {
  const reading = readAddresses(text);
  const actual = [text, reading.addresses, reading.bad.map(({ row, reason }) => [row, reason])];
  assert.deepEqual(actual, [text, addresses, bad]);
}

test("a spreadsheet's export gives one invitation, one repeat and its bad row", () => {
  assert.deepEqual(readAddresses(`\ufeffEmail\r\n${A}\r\n\r\nbob@\r\nADA@EXAMPLE.COM\r\n`), {
    addresses: [A],
    repeats: 1,
    bad: [{ row: 4, text: "bob@", reason: REASONS.invalid }],
  });
});

test("blank text and a lone header name nobody", () => {
  for (const text of ["", " \n\t\n", ",,\n;;", "Name,Email"]) reads(text, []);
});

test("one person is found however they are written", () => {
  for (const text of [
    `Ada King <${A}>`,
    `"King, Ada" <${A}>`,
    `King, Ada <${A}>`,
    `<${A}>`,
    `"${A}"`,
    `'${A}'`,
    `“${A}”`,
    `mailto:${A}?subject=Hi`,
    "MAILTO:ada%40example.com",
    `${A} <${A}>`,
    `'${A}' <${A}>`,
    `${A}<mailto:${A}>`,
    `[${A}](mailto:${A})`,
    `Ada [mailto:${A}]`,
    `Ada (${A})`,
    `${A} (King, Ada)`,
    `Ada: ${A}`,
    `Ada - ${A}`,
    `- ${A}`,
    `1. ${A}`,
    `• ${A}`,
    `Ada,${A}`,
    `\u202a${A}\u202c\u00a0`,
    `${A};`,
    `"${BOSS}" <${A}>`,
    `Ada\t${A}\tSales`,
  ]) {
    reads(text, [A]);
  }
});

test("several people are found however they are separated", () => {
  for (const separator of [",", ", ", ";", "; ", "\t", " ", "\n", "\r", "\r\n", ",\n", "，"]) {
    reads(A + separator + B, [A, B]);
    reads(`"King, Ada" <${A}>${separator}Bob <${B}>`, [A, B]);
  }
  reads(`To: King, Ada <${A}>; Ray, Bob <${B}>`, [A, B]);
});

test("the address column is found under any header", () => {
  for (const text of [
    `Name,E-mail Address\n"King, Ada",${A}\nBob,${B}`,
    `Guest list\n\nName;Email\nKing, Ada;${A}\n;\nBob;${B}`,
    `Email list,,\nId,Name,Email\n1,Ada,${A}\n2,Bob,${B}`,
    `sep=;\nCourriel;Nom\n${A};Ada\n${B};Bob`,
    `\`\`\`csv\nName,Email\nAda,${A}\nBob,${B}\n\`\`\``,
    `Name|Email\nAda|${A}\nBob|${B}`,
    `| Name | Email |\n|---|---|\n| Ada | ${A} |\n| Bob | ${B} |`,
    `Name\tContact\nAda\t${A}\nBob\t${B}`,
    `Notes,Email\n"two\nlines, ""quoted""",${A}\n5" tall,${B}`,
    `Name,Email\n"Ada,${A}\n"Bob",${B}`,
    `Email\n"""King, Ada"" <${A}>"\n${B}`,
    `Name,Work email,Home email\nAda,${A},other@example.com\nBob,,${B}`,
    `Name,Email\nAda,${A}\nEmail,Name\n${B},Bob`,
    `Name,Parent email\nCy,${A}\nDi,${B}`,
    `Ada,${A},Sales\nBob,${B},Legal`,
  ]) {
    reads(text, [A, B]);
  }
});

test("someone else's column is never invited", () => {
  for (const heading of [
    "Manager",
    "Manager's email",
    "managerEmail",
    "Invited by",
    "Buddy email",
  ]) {
    reads(`${heading},Email\n${BOSS},${A}\n${BOSS},`, [A], [3, REASONS.emptyColumn("Email")]);
  }
  reads(`Employee,Manager email\n${A},${BOSS}`, [A]);
  reads(`Email,Notes\n${A},ask ${BOSS}`, [A]);
  reads(`Email,Email of buddy\n,${BOSS}`, [], [2, REASONS.emptyColumn("Email")]);
  reads(`Exported by,${BOSS}\nName,Email\nAda,${A}`, [A], [1, REASONS.aboveHeader]);
  reads(`Name,Manager,Email\nRay, Bob,${BOSS},\nAda,${BOSS},${A}`, [A], [2, REASONS.shifted]);
});

test("where nothing says which column is meant, none is guessed", () => {
  const which = REASONS.whichColumn;
  reads(`Mentor email,Mentee email\n${BOSS},${A}`, [], [2, which]);
  reads(`${A},Sales\n${B},Legal\ncy@example.com,${BOSS}`, [A, B], [3, which]);
  reads(`Mentor,Mentee\n${BOSS},${A}`, [], [2, which]);
  reads(`Ada,${A},${BOSS}\nBob,${B},${BOSS}`, [], [1, which], [2, which]);
});

test("a curly apostrophe is straightened, and a final dot is dropped", () => {
  const { addresses } = readAddresses("o’neil@example.com\nada@example.com.");
  assert.deepEqual(addresses, ["o'neil@example.com", "ada@example.com"]);
});

test("no part of a broken address is invited", () => {
  for (const broken of [
    "ada king@example.com",
    "ada,king@example.com",
    "ada@example.co,uk",
    "ada@example.co m",
    "ada@@example.com",
    "ada@example..com",
    "ada@example.combob@example.com",
    "ada @example.com",
    "Ada <ada,king@example.com>",
    "Ada <ada@example.com",
    "ada(king)@example.com",
    "ada\u200bking@example.com",
    "'ada@example.com",
    "Ada|ada@example.com",
    "ada–king@example.com",
    "ada:king@example.com",
    "ada.example.com",
    "ada at example dot com",
  ]) {
    for (const text of [
      `${B}\n${broken}`,
      `Email\n${B}\n${broken}`,
      `Name,Email\nBob,${B}\nAda,${broken}`,
    ]) {
      const { addresses, bad } = readAddresses(text);
      assert.deepEqual([text, addresses], [text, [B]]);
      assert.equal(bad[0]?.row, text.split("\n").length, text);
    }
  }
});

test("a person without an address is named", () => {
  reads(`Cy Young\n${A}`, [A], [1, REASONS.missing]);
  reads(`Cy,no email\nAda,${A}`, [A], [1, REASONS.missing]);
  reads(`cy.mail.example.com\n${A}`, [A], [1, REASONS.missing]);
  reads(`Name,Email\nCy,\nAda,${A}`, [A], [2, REASONS.emptyColumn("Email")]);
  reads(`Name,Email,Prefers\nCy,,Email\nAda,${A},Post`, [A], [2, REASONS.emptyColumn("Email")]);
  reads(`Ada <${A}>; Cy Young; Bob <${B}>`, [A, B], [1, REASONS.missing]);
  reads(`${A}, cy.example.com, ${B}`, [A, B], [1, REASONS.invalid]);
  reads(`Email,Team\n${A},"\n${B},"`, [], [2, REASONS.swallowed]);
});

test("a long run of one character doesn't stall the page", () => {
  const started = performance.now();

  for (const run of ['"', "<", "(", " ", "a", "a,", "a.", "@"]) {
    assert.equal(readAddresses(`${A}\nx${run.repeat(100_000)}x@`).addresses[0], A);
  }
  assert.ok(performance.now() - started < 10_000);
});

test("10,000 people are read at once, in rows or on one line", () => {
  const people = Array.from({ length: 10_000 }, (_, index) => `person${index}@example.com`);
  const table = people.map((address) => `"King, Ada",${address},${BOSS}`).join("\r\n");
  const started = performance.now();

  for (const text of [`Name,Email,Manager\r\n${table}`, people.join(", "), people.join(" ")]) {
    assert.deepEqual(readAddresses(text), { addresses: people, repeats: 0, bad: [] });
  }
  assert.ok(performance.now() - started < 10_000);
});
