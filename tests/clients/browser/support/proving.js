// These helpers perform the browser steps with which a visitor verifies their email address.

import { press } from "./browser.js";

export async function askForCode(page, address) {
  await page.getByLabel("Email address").fill(address);
  await press(page, "Send me a code");
}

export async function enterCode(page, code) {
  await page.getByLabel("Six-digit code").fill(code);
  await press(page, "Continue");
}
