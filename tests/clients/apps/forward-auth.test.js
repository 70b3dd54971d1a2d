import assert from "node:assert/strict";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { request } from "node:http";
import { text } from "node:stream/consumers";
import { test } from "node:test";
import { newAppPage, press, see } from "../browser/support/browser.js";
import { serve } from "../browser/support/servers.js";
import { call, GENIE_URL, newGenie } from "../browser/support/service.js";
import { say, upload } from "./chatting.js";
import { freePort, startCaddy, startChat, startNginx } from "./programs.js";

const DOCS = readFileSync(new URL("../../../docs/guard.md", import.meta.url), "utf8");
const PROXIES = { nginx: startNginx, caddyfile: startCaddy };

/**
 * Starts nginx or Caddy with the configuration from the docs, changing only its addresses and the
 * Genie's id. Returns the proxy's URL.
 */
async function startProxy(t, language, genie, app) {
  const port = await freePort();
  const site = DOCS.split(`\`\`\`${language}\n`)[1]
    .split("```")[0]
    .replaceAll("127.0.0.1:8080", new URL(GENIE_URL).host)
    .replaceAll("127.0.0.1:7860", new URL(app).host)
    .replaceAll("GENIE_ID", genie.id)
    .replace("listen 80;", `listen 127.0.0.1:${port};`)
    .replace("chat.example.com {", `http://127.0.0.1:${port} {`);
  const url = await PROXIES[language](t, port, site);
  await genie.call("save-genie", { url: `${url}/.genie/` });
  return url;
}

/**
 * Sends an HTTP request without `fetch`, which refuses to send some headers that the tests need.
 */
async function send(url, headers, method = "GET") {
  const outgoing = request(url, { method, headers, agent: false });
  const [response] = await once(outgoing.end(method === "GET" ? undefined : "body"), "response");
  return { status: response.statusCode, body: await text(response) };
}

for (const language of Object.keys(PROXIES)) {
  test(`${language}: Streamlit works, until access ends`, async (t) => {
    const genie = await newGenie();
    await startProxy(t, language, genie, await startChat(t, "streamlit"));
    const link = await genie.newLink();
    const page = await newAppPage(t);

    await page.goto(link.url);
    await press(page, "Continue");
    await say(page, "hello", "You said hello");
    await upload(page, 5_000_000);

    await genie.call("delete", { id: link.id });
    await page.reload();
    await see(page, "Your access has ended");
    await page.getByLabel("Email address").fill("ada@example.com");
    await press(page, "Request access");
    await see(page, "Request sent");
  });

  test(`${language}: the app learns who is in, and nothing else of ours or forged`, async (t) => {
    const genie = await newGenie();
    const echo = await serve(t, async (incoming, response) => {
      const { url, headers } = incoming;
      response.end(JSON.stringify({ ...headers, url, body: await text(incoming) }));
    });
    const url = await startProxy(t, language, genie, echo);
    const { pass } = await call("redeem", { token: (await genie.newLink()).token });
    const cookie = `genie-pass-${genie.id.replaceAll("-", "")}=${pass}`;
    const forged = { "x-genie-email": "forged", connection: "x-genie-visitor, x-genie-email" };

    async function seenByApp(headers, method) {
      const { status, body } = await send(`${url}/page?a=1`, { ...forged, ...headers }, method);
      assert.ok(status === 200 && !body.includes(pass) && !body.includes("forged"), body);
      const seen = JSON.parse(body);
      assert.equal(seen["x-genie-email"], `${seen["x-genie-visitor"]}@visitor.invalid`);
      assert.equal(seen.url, "/page?a=1");
      return seen;
    }
    await seenByApp({ cookie });
    await seenByApp({ "x-genie-pass": pass });
    await seenByApp({ authorization: `Bearer ${pass}` }, "POST");
    const own = { cookie: `a=${"1".repeat(7000)}`, authorization: "Bearer own" };
    const seen = await seenByApp(
      { ...own, cookie: `${own.cookie}; ${cookie}`, origin: url },
      "PUT",
    );
    assert.deepEqual([seen.cookie, seen.authorization, seen.body], [...Object.values(own), "body"]);
    assert.doesNotMatch((await send(url, { cookie, x_genie_email: "forged" })).body, /forged/);

    for (const [headers, method, status] of [
      [{}, "GET", 401],
      [{}, "POST", 401],
      [{ cookie, "x-forwarded-method": "GET" }, "POST", 403],
      [{ cookie, origin: "http://127.0.0.1:1" }, "POST", 403],
    ]) {
      const refusal = await send(`${url}/page`, headers, method);
      assert.deepEqual([refusal.status, JSON.parse(refusal.body).error.status], [status, status]);
    }
    for (const path of ["console", "..%2F..%2F..%2Fconsole", "%252e%252e/auth"]) {
      assert.doesNotMatch((await send(`${url}/.genie/${path}`, {})).body, /console\/main\.js/);
    }
  });
}
