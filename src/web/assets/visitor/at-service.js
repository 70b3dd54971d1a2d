// The visitor's page at `/g/<url_name>`. The browser's storage keeps the pass.

import { showCard } from "../common/card.js";
import { secretIn } from "../common/secrets.js";
import { ending } from "./about.js";
import { call } from "./calls.js";
import { enter, findGenie } from "./entering.js";
import { keepToken, recall, remember } from "./memory.js";
import { startPage } from "./page.js";

/** @import { Arrival, Proof } from "./entering.js" */

function takeToken() {
  const token = secretIn("token", location.hash) ?? secretIn("token", location.search);
  return keepToken(token, location.pathname);
}

/**
 * The token goes first, as the name in a link may be from before a rename.
 * @param {string | undefined} token
 * @returns {Promise<Arrival | undefined>}
 */
async function arrive(token) {
  const linked = token ? await findGenie({ token }) : undefined;
  const found = linked ?? (await findGenie({ url_name: location.pathname.split("/").at(-1) }));
  if (!found) return undefined;
  const { genie, link } = found;
  // After a rename, a bookmark of this page needs the new name.
  history.replaceState(history.state, "", genie.url_name + location.hash);
  const pass = recall(`pass:${genie.id}`);
  const verdict =
    pass && !genie.is_public ? await call("check", { id: genie.id, pass }) : undefined;
  const isAllowed = genie.is_public || !!verdict?.allowed;
  const allowedUntil = verdict?.expires_at;
  return { genie, token: linked && token, link, isAllowed, allowedUntil, wasIn: !!pass };
}

/**
 * @param {Arrival} arrival
 * @param {Proof} [proof]
 */
async function goIn(arrival, proof) {
  const { id } = arrival.genie;
  const { genie, pass, expires_at } = await enter(arrival, async (token, idempotencyKey) => {
    const params = { id, token, pass: recall(`pass:${id}`), ...proof };
    const entry = await call("redeem", params, { idempotencyKey });
    if (entry.pass) remember(`pass:${id}`, entry.pass);
    return entry;
  });
  if (genie.url) return location.assign(withPass(genie.url, pass));
  showCard(
    { symbol: "check", title: "You’re in", lead: `You have access to ${genie.name}.` },
    pass && ending(expires_at),
  );
}

/**
 * The Genie's address with the pass as the last field of its fragment.
 * @param {string} address
 * @param {string | null} pass
 */
function withPass(address, pass) {
  if (!pass) return address;
  const url = new URL(address);
  const fields = url.hash.slice(1).split("&");
  const kept = fields.filter((field) => field && !field.startsWith("pass="));
  url.hash = [...kept, `pass=${pass}`].join("&");
  return url.href;
}

startPage({ isOwnPage: true, takeToken, arrive, goIn });
