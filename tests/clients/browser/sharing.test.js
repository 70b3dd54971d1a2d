import assert from "node:assert/strict";
import { readFile } from "node:fs/promises";
import { test } from "node:test";
import jsQR from "jsqr";
import { dialog, loseAnswer, openConsole, press, rowOf, see } from "./support/browser.js";
import { inspect } from "./support/inspect.js";
import { call, newGenie, newProfile, PAST } from "./support/service.js";

async function scan(image) {
  const size = 300;
  const pixels = await image.evaluate(async (element, size) => {
    await element.decode();
    const canvas = new OffscreenCanvas(size, size).getContext("2d");
    canvas.drawImage(element, 0, 0, size, size);
    return canvas.getImageData(0, 0, size, size).data;
  }, size);
  return jsQR(pixels, size, size)?.data;
}

test("a link shows its uses, and can be copied and scanned", async (t) => {
  const genie = await newGenie();
  let link;
  for (const [visitors, settings] of [
    [0, { label: "Spring workshop", expires_at: PAST }],
    [5, { label: "Design partners", max_uses: 5 }],
    [12, { label: "Newsletter" }],
    [
      7,
      {
        label: "Conference booth",
        max_uses: 50,
        expires_at: `${new Date().getFullYear() + 1}-06-30T17:00Z`,
      },
    ],
    [18, { label: "Beta testers", max_uses: 25 }],
  ]) {
    link = await genie.newLink(settings);
    for (let use = 0; use < visitors; use++) await call("redeem", { token: link.token });
  }
  await genie.ask("tester@example.com");
  const page = await openConsole(t, genie, "links", {
    permissions: ["clipboard-read", "clipboard-write"],
  });
  await page.getByRole("progressbar", { name: "18 of 25 uses" }).waitFor();
  await see(rowOf(page, "Design partners"), "Used up");
  await see(rowOf(page, "Spring workshop"), "Expired");
  await inspect(page, "links");

  await press(page, "Copy link: Beta testers");
  await see(page, "Link copied");
  assert.equal(await page.evaluate(() => navigator.clipboard.readText()), link.url);

  await press(page, "QR code: Beta testers");
  assert.equal(await scan(dialog(page).getByRole("img")), link.url);
  await inspect(page, "qr-code");
  const download = page.waitForEvent("download");
  await page.getByRole("link", { name: "Download SVG" }).click();
  const { svg } = await genie.call("get-qr-code", { id: link.id });
  assert.equal(await readFile(await (await download).path(), "utf8"), svg);
});

test("who came in is named where possible, and can be put out", async (t) => {
  const genie = await newGenie();
  const link = await genie.newLink({ label: "Launch" });
  const member = await newProfile("member@example.com");
  await member.call("redeem", { token: link.token });
  await genie.owner.call("add-user", { agentId: genie.id, userId: member.id });
  const { pass } = await call("redeem", { token: link.token });

  const page = await openConsole(t, genie, "links");
  await press(page, "Who came in: Launch");
  await see(dialog(page), member.email);
  await inspect(page, "admissions");
  await rowOf(page, "Anonymous visitor").getByRole("button").click();
  await inspect(page, "remove-visitor");
  await press(page, "Remove visitor");
  await rowOf(page, "Anonymous visitor").waitFor({ state: "detached" });
  assert.equal((await call("check", { id: genie.id, pass })).allowed, false);
});

test("times are entered and shown in the viewer's zone, and a retry doesn't double", async (t) => {
  const genie = await newGenie();
  const page = await openConsole(t, genie, "links", {
    timezoneId: "Asia/Tokyo",
    provokes: ["create lost"],
  });
  await press(page, "New link");
  await page.getByLabel("Label").fill("Launch");
  await page.getByLabel("Access ends").selectOption("On a date…");
  await page.getByLabel("Date and time").fill("2090-01-31T08:30");
  await inspect(page, "new-link");
  await loseAnswer(page, "create");
  await press(page, "Create link");
  await see(page, "Your link is ready");
  await press(page, "Close");
  await see(page, /Until 31 Jan 2090, 08:30/);

  await press(page, "Edit: Launch");
  assert.equal(await page.getByLabel("Date and time").inputValue(), "2090-01-31T08:30");
  await page.getByLabel("Use limit").fill("3");
  await inspect(page, "edit-link");
  await press(page, "Save");
  await see(page, "0 of 3 uses");
  const expiries = (await genie.links()).map((link) => link.expires_at);
  assert.deepEqual(expiries, ["2090-01-30T23:30:00Z"]);
});

test("people with and without an account are listed once, and the lapsed can be renewed", async (t) => {
  const genie = await newGenie();
  const holder = await newProfile("holder@example.com", "Support desk");
  await genie.call("invite", { emails: [holder.email, "guest@example.com", "press@example.com"] });
  for (const { id, email } of await genie.links()) {
    if (email !== "press@example.com") await genie.call("update", { id, expires_at: PAST });
  }
  const page = await openConsole(t, genie, "people");
  await see(rowOf(page, holder.email), "Lapsed");
  assert.equal(await page.getByRole("listitem").count(), 3);
  await inspect(page, "people");

  for (const name of ["Support desk", "guest@example.com"]) {
    await press(page, `Change expiry: ${name}`);
    if (name === "Support desk") await inspect(page, "change-expiry");
    await page.getByLabel("Access ends").selectOption("Never");
    await press(page, "Save");
    await see(rowOf(page, name), "No expiry");
  }
  await press(page, "Revoke: Support desk");
  await press(page, "Revoke access");
  await see(page, "Revoked Support desk");
  assert.equal((await genie.call("check", { userId: holder.id })).allowed, false);
});

test("requests are answered by keyboard alone, and the focus moves to the next", async (t) => {
  const genie = await newGenie();
  for (const name of ["first", "second"]) await genie.ask(`${name}@example.com`);
  const page = await openConsole(t, genie, "links");
  const focused = () =>
    page.evaluate(() => document.activeElement.ariaLabel ?? document.activeElement.textContent);
  async function activate(name) {
    for (let stops = 0; (await focused()) !== name; stops++) {
      assert.ok(stops < 30, `Tab never reaches ${name}`);
      await page.keyboard.press("Tab");
    }
    await page.keyboard.press("Enter");
  }

  await activate("Requests2");
  await see(page, "second@example.com");
  await activate("Approve second@example.com");
  await dialog(page).waitFor();
  await page.keyboard.press("Escape");
  assert.equal(await focused(), "Approve second@example.com");
  await page.keyboard.press("Enter");
  await dialog(page).waitFor();
  await activate("Approve");
  await rowOf(page, "second@example.com").waitFor({ state: "detached" });
  assert.equal(await focused(), "Deny first@example.com");

  await page.keyboard.press("Enter");
  await dialog(page).waitFor();
  assert.equal(await focused(), "Cancel");
  await inspect(page, "deny");
  await activate("Deny");
  await see(page, "No pending requests");
  await page.keyboard.press("Shift+Tab");
  await page.keyboard.press("ArrowRight");
  await see(rowOf(page, "second@example.com"), "Approved");
  await page.keyboard.press("ArrowRight");
  await see(rowOf(page, "first@example.com"), "Denied");
});
