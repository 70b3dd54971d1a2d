// Using a chat app as a person would.

import { see } from "../browser/support/browser.js";

const composer = (page) => page.locator("textarea, [contenteditable=true]").last();

/** An app ignores Enter while it is still connecting, uploading or answering. */
export async function say(page, message, expected) {
  const answered = see(page, expected);
  let isWaiting = true;
  const stop = () => {
    isWaiting = false;
  };
  answered.then(stop, stop);
  await composer(page).fill(message);
  while (isWaiting) {
    await composer(page).press("Enter");
    await Promise.race([answered, page.waitForTimeout(1000)]);
  }
  await answered;
}

export async function upload(page, bytes) {
  const file = { name: "notes.txt", mimeType: "text/plain", buffer: Buffer.alloc(bytes, "a") };
  const sent = page.waitForResponse((response) => {
    const isUpload = /\/(upload|upload_file|project\/file)[/?]/.test(response.url());
    return isUpload && response.request().method() !== "GET" && response.ok();
  });
  await page.locator("input[type=file]").last().setInputFiles(file);
  await sent;
  await say(page, "Read this", `Got ${bytes} bytes`);
}
