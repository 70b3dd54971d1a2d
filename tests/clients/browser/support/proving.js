// The steps of a link that asks who you are.

import { press } from "./browser.js";

export async function askForCode(page, address) {
  await page.getByLabel("Email address").fill(address);
  await press(page, "Send me a code");
}

export async function enterCode(page, code) {
  await page.getByLabel("Six-digit code").fill(code);
  await press(page, "Continue");
}
