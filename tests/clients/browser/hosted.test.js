// Tests the pages as a host application would deploy them: behind a reverse proxy with a path
// prefix, and with sign-in by email turned off.

import assert from "node:assert/strict";
import { request } from "node:http";
import { test } from "node:test";
import { balanceShown } from "./support/balance.js";
import { newPage, press, see } from "./support/browser.js";
import { serve } from "./support/servers.js";
import { GENIE_URL, newGenie } from "./support/service.js";

const PREFIX = "/access";

function proxy(incoming, outgoing) {
  if (!incoming.url.startsWith(`${PREFIX}/`)) return outgoing.writeHead(404).end();
  const { method, headers } = incoming;
  const url = GENIE_URL + incoming.url.slice(PREFIX.length);
  const relay = (answer) => answer.pipe(outgoing.writeHead(answer.statusCode, answer.headers));
  incoming.pipe(request(url, { method, headers }, relay));
}

test("both pages work under a prefix, and the mail form is hidden", async (t) => {
  const root = (await serve(t, proxy)) + PREFIX;
  const genie = await newGenie();
  const page = await newPage(t);

  await page.goto(`${root}/`);
  await see(page, "Sign in with key");
  assert.equal(await page.getByLabel("Email address").count(), 0);
  await page.goto(`${root}/console#token=${genie.owner.jwt}`);
  await see(page, genie.name);

  await page.goto((await genie.newLink()).url.replace(GENIE_URL, root));
  await press(page, "Continue");
  await see(page, "You’re in");
  assert.equal(await balanceShown(page), "");
  assert.equal(page.url(), `${root}/g/${genie.url_name}`);
});
