import assert from "node:assert/strict";
import { test } from "node:test";
import { dialog, newPage, openConsole, press, see } from "./support/browser.js";
import { inspect } from "./support/inspect.js";
import { call, mailedCode, newGenie } from "./support/service.js";

test("someone who is revoked and blocked stays out, and is told so, until invited", async (t) => {
  const genie = await newGenie();
  const { token, url } = await genie.newLink({ domains: ["uni.example"] });
  const [email, tagged] = ["eve@uni.example", "eve+again@uni.example"];
  await call("request-code", { token, email });
  const { pass } = await call("redeem", { token, email, code: await mailedCode(email) });

  const page = await openConsole(t, genie, "people");
  await press(page, `Revoke: ${email}`);
  await see(dialog(page), "can come in again");
  await page.getByLabel("Block their address too").check();
  await see(dialog(page), "A link that doesn’t ask for an address can’t keep anyone out");
  await inspect(page, "revoke-and-block");
  await press(page, "Revoke access");
  await see(page, `Revoked and blocked ${email}`);
  assert.equal((await call("check", { id: genie.id, pass })).allowed, false);
  await press(page, "Blocked addresses");
  await see(dialog(page), email);
  await inspect(page, "blocked");
  await press(page, "Close");

  const visitor = await newPage(t, { provokes: "anything" });
  await visitor.goto(url);
  await press(visitor, "Continue");
  await visitor.getByLabel(/email address/i).fill(tagged);
  await visitor.keyboard.press("Enter");
  await visitor.getByLabel("Code").fill(await mailedCode(tagged));
  await visitor.keyboard.press("Enter");
  await see(visitor, /blocked/);
  assert.equal(await visitor.getByRole("button", { name: "Request access" }).count(), 0);
  await inspect(visitor, "visitor-blocked");

  await press(page, "Invite");
  await page.getByLabel("Email addresses").fill(`${email}, new@uni.example`);
  await see(dialog(page), "1 is blocked, and will be left out");
  await see(dialog(page), "1 person will be invited");
  await page.getByLabel("Unblock and invite them").check();
  await inspect(page, "invite-blocked");
  await press(page, "Send invitations");
  await see(page, "Invited 2 people");
  assert.deepEqual((await genie.call("list-blocks")).blocks, []);
});
