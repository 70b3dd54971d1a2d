// These helpers put a small app behind the guard, and take a visitor into it.

import { newAppPage, press, see } from "./browser.js";
import { serve, startGuard } from "./servers.js";
import { mailedUrl, newGenie } from "./service.js";

export function showPath(request, response) {
  response.setHeader("content-type", "text/html");
  response.end(`<p>The app at ${request.url}</p>`);
}

/** Guards an app that shows its path. `earlier` is a link that was made before the guard started. */
export async function guarded(t, ...flags) {
  const genie = await newGenie();
  const earlier = await genie.newLink();
  const url = await startGuard(t, genie, await serve(t, showPath), ...flags);
  return { genie, earlier, url, page: await newAppPage(t) };
}

export async function enter(page, link, words = "The app at /") {
  await page.goto(link);
  await press(page, "Continue");
  await see(page, words);
}

/**
 * Sends the request form on `page` with its button `verb`, approves the request on the given
 * `terms`, and returns the link that the approval mails.
 */
export async function askAndBeApproved(page, genie, verb, terms = {}) {
  const email = `${genie.id}@example.com`;
  await page.getByLabel("Email address").fill(email);
  await press(page, verb);
  await see(page, "Request sent");
  const [{ id }] = (await genie.call("requests")).requests;
  await genie.owner.call("resolve", { requestId: id, solution: "approved", ...terms });
  return mailedUrl(email, "#token=");
}
