// These tests have their own file, and so their own service instance, because they exhaust the rate
// limit that all clients on loopback share.

import assert from "node:assert/strict";
import { test } from "node:test";
import { newAppPage, press, see } from "./support/browser.js";
import { inspect } from "./support/inspect.js";
import { serve, startGuard } from "./support/servers.js";
import { GENIE_URL, newGenie } from "./support/service.js";

/**
 * Calls the API until it is rate limited, as a crowd behind one IP address would, and returns the
 * 429 response.
 */
async function exhaustLimit(endpoint, genie) {
  const body = JSON.stringify({ action: "get-genie", id: genie.id });
  for (let calls = 0; calls < 5000; calls++) {
    const response = await fetch(endpoint, { method: "POST", body });
    const { status, headers } = response;
    const answer = { status, headers: Object.fromEntries(headers), body: await response.text() };
    if (status === 429) return answer;
  }
  assert.fail("the rate limit was never reached");
}

for (const place of ["service", "guard"]) {
  test(`at the ${place}, the page waits out the rate limit and spends one use`, async (t) => {
    const app = await serve(t, (_, response) => response.end("The app"));
    const genie = await newGenie(place === "service" ? { url: app } : {});
    const root = place === "service" ? GENIE_URL : `${await startGuard(t, genie, app)}/.genie`;
    const page = await newAppPage(t);
    await page.goto((await genie.newLink()).url);
    await see(page, "Continue");

    // The real rate limit recovers almost at once, so its 429 response is captured and replayed to
    // the page for as long as the test needs.
    const refusal = await exhaustLimit(`${root}/genie-access`, genie);
    assert.equal(refusal.headers["retry-after"], "1");
    let isCrowded = true;
    await page.route(/\/(genie-access|session)$/, (route) =>
      isCrowded ? route.fulfill(refusal) : route.fallback(),
    );
    await press(page, "Continue");
    await see(page, "Many people are arriving at once");
    if (place === "service") await inspect(page, "visitor-waiting");
    isCrowded = false;

    await see(page, "The app");
    assert.equal((await genie.links())[0].use_count, 1);
  });
}
