// These helpers seed a Genie with a realistic number of people, links and access requests, and
// observe the API calls that the owner's console makes.

import { readFile } from "node:fs/promises";
import { press } from "./browser.js";
import { newGenie, sql } from "./service.js";

/**
 * Creates a Genie with 5,000 people, 300 links and 200 access requests. Person n has an account if
 * n % 5 is 0, has an invitation if n % 5 is 1 or 2, and otherwise entered by a share link. Every
 * 25th person's access has expired.
 */
export async function crowdedGenie() {
  const genie = await newGenie();
  const model = await genie.newLink({ label: "Launch" });
  const [id, owner] = [`'${genie.id}'::uuid`, `'${genie.owner.id}'::uuid`];
  const sealed = `(SELECT token_sealed FROM agent_access_grants WHERE id = ${model.id})`;
  sql(`
    CREATE TEMP TABLE seed AS SELECT n, gen_random_uuid() AS id,
      'person-' || n || '@${genie.id.slice(0, 4)}.example.com' AS email,
      now() - (5000 - n) * interval '9 minutes' AS came,
      CASE WHEN n % 25 = 0 THEN now() - interval '2 days'
           WHEN n % 2 = 0 THEN now() + interval '7 days' END AS ends
      FROM generate_series(1, 5000) AS n;
    INSERT INTO profiles (id, email, full_name) SELECT id, email, 'Member ' || n FROM seed WHERE n % 5 = 0;
    INSERT INTO agent_users (agent_id, user_id, granted_by, expires_at, created_at)
      SELECT ${id}, id, ${owner}, ends, came FROM seed WHERE n % 5 = 0;
    INSERT INTO agent_access_grants
        (agent_id, token_digest, token_sealed, label, granted_by, email, expires_at, use_count, created_at)
      SELECT ${id}, sha256(email::bytea), ${sealed}, left(md5(email), 6), ${owner}, email, ends, n % 5 - 1, came
      FROM seed WHERE n % 5 IN (1, 2);
    INSERT INTO agent_access_grants (agent_id, token_digest, token_sealed, label, granted_by)
      SELECT ${id}, sha256(id::text::bytea), ${sealed}, 'Workshop ' || n, ${owner} FROM seed WHERE n < 300;
    INSERT INTO admissions (grant_id, agent_id, email, created_at)
      SELECT ${model.id}, ${id}, CASE WHEN n % 5 = 3 THEN email END, came FROM seed WHERE n % 5 > 2;
    INSERT INTO last_visits (agent_id, visitor_key, seen_at, day)
      SELECT ${id}, email, came, utc_today() FROM seed WHERE n % 5 IN (2, 3);
    INSERT INTO daily_visitors (agent_id, day, visitor_key, visitor_id, spent)
      SELECT ${id}, utc_today() - n % 2, email, email, n % 140 FROM seed WHERE n % 5 IN (2, 3);
    INSERT INTO agent_access_requests (agent_id, email, message)
      SELECT ${id}, 'asker-' || n || '@example.com', CASE WHEN n % 3 = 0 THEN 'For my thesis, please.' END
      FROM seed WHERE n <= 200;
    INSERT INTO events (agent_id, type, email, data)
      SELECT agent_id, 'request.created', email, jsonb_build_object('after', jsonb_build_object('email', email))
      FROM agent_access_requests WHERE agent_id = ${id};
    ANALYZE`);
  return genie;
}

export const inDays = (days) => new Date(Date.now() + days * 86_400_000).toISOString();

/** Returns the expiry of each of the Genie's invitation links, keyed by email address. */
export async function expiries(genie) {
  const personal = (await genie.links()).filter(({ email }) => email);
  return Object.fromEntries(personal.map(({ email, expires_at }) => [email, expires_at]));
}

/** Blocks the page's API calls of `action`, and returns a function that releases them. */
export async function holdBack(page, action) {
  let release;
  const released = new Promise((resolve) => {
    release = resolve;
  });
  await page.route("**/genie-access", async (route) => {
    if (route.request().postDataJSON().action === action) await released;
    await route.fallback();
  });
  return release;
}

/** Clicks "Export as CSV", and returns the downloaded file's text and its parsed rows. */
export async function exported(page, buttonName = "Export as CSV") {
  const download = page.waitForEvent("download");
  await press(page, buttonName);
  const text = await readFile(await (await download).path(), "utf8");
  const rows = [[]];
  for (const [, cell, number, end] of text.matchAll(/(?:"((?:[^"]|"")*)"|(\d+))(,|\r\n)/g)) {
    rows.at(-1).push(number ?? cell.replaceAll('""', '"'));
    if (end !== ",") rows.push([]);
  }
  return { text, rows: rows.slice(0, -1) };
}
