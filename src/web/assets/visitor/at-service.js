// This is the page at `/g/<url_name>`, where a visitor redeems a share link. The secret that they
// receive, which proves their access on later visits, is kept in localStorage.

import { showCard } from "../common/card.js";
import { secretIn } from "../common/secrets.js";
import { expiryLine } from "./about.js";
import { balanceStatus, fetchBalance } from "./balance.js";
import { call } from "./calls.js";
import { describeLink, enter, findGenie, isOfferedMore } from "./entering.js";
import { keepToken, recall, remember } from "./memory.js";
import { startPage } from "./page.js";

/** @import { VisitorState, Proof } from "./entering.js" */

function takeToken() {
  const token = secretIn("token", location.hash) ?? secretIn("token", location.search);
  return keepToken(token, location.pathname);
}

/**
 * Fetches the Genie and the visitor's access to it. The share link's `token` is tried before the
 * name in the URL, because the Genie may have been renamed since the link was shared.
 * @param {string | undefined} token
 * @returns {Promise<VisitorState | "left" | undefined>}
 */
async function loadVisitor(token) {
  const linked = token ? await findGenie({ token }) : undefined;
  const found = linked ?? (await findGenie({ url_name: location.pathname.split("/").at(-1) }));
  if (!found) return undefined;
  const { genie } = found;
  // The URL is updated to the Genie's current name, so that a bookmark made after a rename works.
  history.replaceState(history.state, "", genie.url_name + location.hash);
  const pass = recall(`pass:${genie.id}`);
  const verdict =
    pass && !genie.is_public ? await call("check", { id: genie.id, pass }) : undefined;
  const link = found.link && {
    ...found.link,
    ...(await describeLink(`guard/${genie.id}/pages/link`, token, pass)),
  };
  // A link to an app behind our reverse proxy is redeemed only there. The two origins can't see
  // each other's storage, so a browser that opened the link at both would spend two of its uses.
  if (link?.guard_page && (!verdict?.allowed || isOfferedMore({ genie, link }))) {
    location.replace(`${link.guard_page}#token=${token}`);
    return "left";
  }
  const isAllowed = genie.is_public || !!verdict?.allowed;
  const allowedUntil = verdict?.expires_at;
  const balance = isAllowed ? fetchBalance(genie.id, pass) : undefined;
  return { genie, token: linked && token, link, isAllowed, allowedUntil, balance, hasPass: !!pass };
}

/**
 * @param {VisitorState} visitor
 * @param {Proof} [proof]
 */
async function goIn(visitor, proof) {
  const { id } = visitor.genie;
  const { genie, pass, expires_at } = await enter(visitor, async (token, idempotencyKey) => {
    const params = { id, token, pass: recall(`pass:${id}`), ...proof };
    const entry = await call("redeem", params, { idempotencyKey });
    if (entry.pass) remember(`pass:${id}`, entry.pass);
    return entry;
  });
  if (genie.url) return location.assign(withPass(genie.url, pass));
  showCard(
    { symbol: "check", title: "You’re in", lead: `You have access to ${genie.name}.` },
    pass && expiryLine(expires_at),
    balanceStatus(visitor.genie, fetchBalance(id, pass)),
  );
}

/**
 * Adds `pass`, the visitor's access token, to the URL's fragment, replacing any earlier `pass=…`.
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

startPage({ isOwnPage: true, takeToken, loadVisitor, goIn });
