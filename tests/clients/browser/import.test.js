import assert from "node:assert/strict";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { expiries, inDays } from "./support/audience.js";
import { dialog, openConsole, PHONE, press, rowOf, see } from "./support/browser.js";
import { inspect } from "./support/inspect.js";
import { mailedUrl, newGenie } from "./support/service.js";

const { MAIL_FOLDER } = process.env;
const MIB = 1024 * 1024;

function upload(page, content) {
  const file = { name: "people.csv", mimeType: "text/csv", buffer: Buffer.from(content) };
  return page.getByLabel("Or a file").setInputFiles(file);
}

async function openInvite(t, genie, options) {
  const page = await openConsole(t, genie, "people", options);
  await press(page, "Invite");
  return page;
}

const invited = async (genie) => Object.keys(await expiries(genie)).sort();

test("a spreadsheet's CSV gives one clean invitation, and its bad row is named first", async (t) => {
  const genie = await newGenie();
  const page = await openInvite(t, genie);
  await see(dialog(page), "Mail isn’t being sent");
  const text =
    "\ufeffTeam,Email\r\nSales,sales@example.com\r\nLegal,legal@\r\nSales,SALES@EXAMPLE.COM\r\n";
  await upload(page, Buffer.from(text, "utf16le"));
  await see(page, "1 person will be invited");
  await see(page, /Row 3.*legal@/);
  await page.getByLabel("Personal note").fill("See you on Monday");
  await inspect(page, "invite");
  assert.deepEqual(await genie.links(), []);

  await press(page, "Send invitations");
  await see(rowOf(page, "sales@example.com"), "Invited");
  assert.deepEqual(await invited(genie), ["sales@example.com"]);
  await mailedUrl("sales@example.com", "#token=");
  const mail = readdirSync(MAIL_FOLDER).map((name) =>
    readFileSync(join(MAIL_FOLDER, name), "utf8"),
  );
  assert.match(mail.join(""), /See you on Monday/);
});

test("the column is named, and another can be picked", async (t) => {
  const genie = await newGenie();
  const page = await openInvite(t, genie, { viewport: PHONE });
  await upload(page, "Name,Email,Manager\nAda,ada@x.example,boss@x.example\n");
  const column = page.getByLabel("Column with the addresses");
  await see(page, "1 person will be invited");
  assert.equal(await column.inputValue(), "Email");
  await column.selectOption("Manager");
  await see(page.getByRole("group", { name: "1 person will be invited" }), "boss@x.example");
  await press(page, "Send invitations");
  await see(page, "Invited 1 person");
  assert.deepEqual(await invited(genie), ["boss@x.example"]);
});

test("a warning's addresses can be left out", async (t) => {
  const genie = await newGenie();
  const page = await openInvite(t, genie);
  await upload(page, "Email,Status\nada@x.example,approved\nbob@x.example,declined\n");
  await see(page, "2 people will be invited");
  await page.getByLabel("Leave out this address").check();
  await see(page, "1 person will be invited");
  await inspect(page, "invite-warning");
  await press(page, "Send invitations");
  await see(page, "Invited 1 person");
  assert.deepEqual(await invited(genie), ["ada@x.example"]);
});

test("a file of 5 MiB is read, and a larger one is refused without being sent", async (t) => {
  const page = await openInvite(t, await newGenie());
  const readings = [];
  page.on("request", (request) => {
    if (request.postData()?.includes("read-addresses")) readings.push(request);
  });
  const rows = Array.from({ length: 1200 }, (_, n) => `p${n}@x.example,${"a".repeat(4300)}`);
  const largest = `Email,Notes\n${rows.join("\n")}`.padEnd(5 * MIB, "a");
  await upload(page, `${largest}a`);
  await see(dialog(page).getByRole("alert"), "over 5 MB");
  assert.equal(readings.length, 0);
  await upload(page, largest);
  await see(page, "1,200 people will be invited");
});

test("whoever has access is left alone unless asked, and told what would change", async (t) => {
  const genie = await newGenie();
  await genie.call("invite", { emails: ["week@x.example"], expires_at: inDays(7) });
  const before = await expiries(genie);
  const page = await openInvite(t, genie);
  await page.getByLabel("Email addresses").fill("Week@x.example, new@x.example");
  await see(page, "1 has access already, and will be left alone");
  await see(page, "which would become permanent");
  await inspect(page, "invite-existing");
  await press(page, "Send invitations");
  await see(page, "Invited 1 person");
  assert.deepEqual(await expiries(genie), { ...before, "new@x.example": null });

  await press(page, "Invite");
  await page.getByLabel("Email addresses").fill("week@x.example");
  await see(page, "0 people will be invited");
  await press(page, "Send invitations");
  await see(page, "They all have access already");
  await page.getByLabel("Invite those who have access too").check();
  await press(page, "Send invitations");
  await dialog(page).waitFor({ state: "detached" });
  assert.equal((await expiries(genie))["week@x.example"], null);
});
