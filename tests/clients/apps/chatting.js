// These helpers operate a chat app in the browser, as a person would.

import { see } from "../browser/support/browser.js";

const composer = (page) => page.locator("textarea, [contenteditable=true]").last();

/**
 * Sends a chat message, and waits for the text `expected`. An app ignores Enter while it is
 * connecting, uploading or answering, so Enter is pressed again while the message is still unsent.
 * Pressing it after that would make Gradio send an empty message, which counts towards a limit.
 */
export async function say(page, message, expected) {
  const answered = see(page, expected);
  let isWaiting = true;
  const stop = () => {
    isWaiting = false;
  };
  answered.then(stop, stop);
  // The draft is read without waiting, because a refused message takes the page out of the app.
  const read = ([box]) => box?.value ?? box?.textContent;
  const draft = () => composer(page).evaluateAll(read).catch(String);
  await composer(page).fill(message);
  do {
    await composer(page).press("Enter");
    await Promise.race([answered, page.waitForTimeout(1000)]);
  } while (isWaiting && (await draft()) === message);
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
