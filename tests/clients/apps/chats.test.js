import assert from "node:assert/strict";
import { join } from "node:path";
import { test } from "node:test";
import { newAppPage, press, see } from "../browser/support/browser.js";
import { askAndBeApproved } from "../browser/support/guarded.js";
import { startGuard } from "../browser/support/servers.js";
import { eventually, newGenie, PAST } from "../browser/support/service.js";
import { say, upload } from "./chatting.js";
import { freePort, startCaddy, startChat } from "./programs.js";

/**
 * Starts a chat app of the given `kind` behind the guard. Gradio also
 * gets a TLS proxy on an unusual port, because it builds URLs from the scheme and the port.
 */
async function guard(t, genie, kind) {
  const app = await startChat(t, kind);
  if (kind !== "gradio") return startGuard(t, genie, app);
  const port = await freePort();
  const url = `https://localhost:${port}`;
  const guarded = await startGuard(t, genie, app, "--public-url", url);
  await startCaddy(t, port, `${url} {\ntls internal\nreverse_proxy ${guarded}\n}`);
  await eventually("a certificate", () => fetch(url).catch(({ cause }) => /CERT/.test(cause.code)));
}

/** Returns a set that always holds the page's currently open WebSockets and event streams. */
function openStreams(page) {
  const open = new Set();
  page.on("websocket", (socket) => {
    socket.once("framereceived", () => open.add(socket));
    socket.on("close", () => open.delete(socket));
  });
  page.on("response", (response) => {
    if (response.headers()["content-type"]?.includes("event-stream")) open.add(response.request());
  });
  for (const end of ["requestfinished", "requestfailed"]) page.on(end, (r) => open.delete(r));
  return open;
}

for (const [kind, bytes] of [
  ["gradio", 2_000_000],
  ["streamlit", 50_000_000],
  ["chainlit", 2_000_000],
]) {
  test(`${kind}: open the link, chat, upload, be revoked, ask, come back, and expire`, async (t) => {
    const genie = await newGenie();
    await guard(t, genie, kind);
    const link = await genie.newLink();
    const page = await newAppPage(t);
    const streams = openStreams(page);

    await page.goto(link.url);
    await press(page, "Continue");
    await say(page, "hello", "You said hello");
    await upload(page, bytes);
    const { SCREENSHOTS } = process.env;
    if (SCREENSHOTS) await page.screenshot({ path: join(SCREENSHOTS, `${kind}.png`) });

    await say(page, "count", "n1 n2 n3");
    assert.notEqual(streams.size, 0);
    await genie.call("delete", { id: link.id });
    await eventually("the chat to be cut off", () => streams.size === 0);

    await see(page, "Your access has ended");
    const approval = await askAndBeApproved(page, genie, "Request access");
    await page.goto(approval);
    await press(page, "Continue");
    await say(page, "again", "You said again");

    // The second ending is an expiry, and comes while the chat is idle.
    await genie.call("update", { id: (await genie.links())[0].id, expires_at: PAST });
    await see(page, "Your access has ended");
  });
}
