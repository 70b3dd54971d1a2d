// A file of its own, as it uses up the rate limit of everyone on loopback.

import assert from "node:assert/strict";
import { test } from "node:test";
import { newAppPage, press, see } from "./support/browser.js";
import { inspect } from "./support/inspect.js";
import { serve, startGuard } from "./support/servers.js";
import { GENIE_URL, newGenie } from "./support/service.js";

/** Calls as the rest of the hall would, and gives the refusal that ends it. */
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

    // The limit refills within a moment, so its refusal is replayed for as long as the test looks.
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
