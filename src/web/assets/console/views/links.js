// The Links tab lists a Genie's share links. Links made for one person are on the People tab.

import { h } from "../../common/dom.js";
import { allowanceOf, limitInWords } from "../amounts.js";
import { listing } from "../listings.js";
import { latest } from "../queries.js";
import { badge, button, hint, iconAvatar, iconButton } from "../ui/controls.js";
import { copyLink } from "../ui/copy.js";
import { List } from "../ui/list.js";
import { followGenie } from "../ui/live.js";
import { row } from "../ui/row.js";
import { count, expiryInWords, hasPassed, timeAgo } from "../words.js";
import { showAdmissions } from "./admissions.js";
import { costLine, costProviso } from "./link-cost.js";
import { createLink, deleteLink, editLink } from "./link-dialogs.js";
import { showQrCode } from "./qr-code.js";

/** @import { Genie, Grant } from "../types.js" */

const MAX_DOMAINS_SHOWN = 3;

/** @param {Genie} genie */
export function linksTab(genie) {
  const lead = "A link lets in whoever holds it, up to a number of uses or a date that you choose.";
  const proviso = followGenie(genie, (current) => hint(costProviso(current)));
  proviso.hidden = true;
  /** @type {List<Grant>} */
  const list = new List({
    source: listing("list", "grants", { id: genie.id, personal: false }),
    draw: (link) => linkRow(latest(genie), link),
    genie,
    empty: { symbol: "link", title: "No links yet", lead },
    onPage({ rows }) {
      proviso.hidden = rows.length === 0;
    },
  });
  const toolbar = h(
    "div",
    { class: "toolbar" },
    list.searchBox("Search links"),
    button("New link", () => createLink(latest(genie), list), { tone: "primary", symbol: "plus" }),
  );
  return h("div", {}, toolbar, h("div", { class: "stack" }, list.element, proviso));
}

/**
 * @param {Genie} genie
 * @param {Grant} link
 */
function linkRow(genie, link) {
  const { label, url, last_used_at } = link;
  const allowance = allowanceOf(link);
  return row({
    picture: iconAvatar("link"),
    title: label,
    status: statusBadge(link),
    facts: [
      allowance && `Allowance of ${limitInWords(allowance, genie.unit)}`,
      audience(link),
      expiryInWords(link.expires_at),
      last_used_at ? timeAgo("Used", last_used_at) : "Not used yet",
    ],
    note: url && costLine(genie, link),
    actions: [
      usage(link),
      url && iconButton("copy", "Copy link", () => copyLink(url), label),
      url && iconButton("qr", "QR code", () => showQrCode(genie, link), label),
      iconButton("people", "Who came in", () => showAdmissions(genie, link), label),
      iconButton("edit", "Edit", () => editLink(genie, link), label),
      iconButton("trash", "Delete", () => deleteLink(genie, link), label),
    ],
  });
}

/** @param {Grant} link */
function audience({ require_email, domains }) {
  if (domains.length === 0) return require_email && "Asks for an address";
  const unnamed = domains.length - MAX_DOMAINS_SHOWN;
  const named = domains.slice(0, MAX_DOMAINS_SHOWN).join(", ");
  return `Only ${named}${unnamed > 0 ? ` and ${unnamed} more` : ""}`;
}

/** @param {Grant} link */
function statusBadge({ url, expires_at, max_uses, use_count }) {
  // The API gives no URL for an expired link, nor for a working one whose stored token is damaged.
  if (!url && hasPassed(expires_at)) return badge("Expired", "danger");
  if (!url) return badge("Works, but can't be shown", "warning");
  return max_uses > 0 && use_count >= max_uses && badge("Used up", "warning");
}

/** @param {Grant} link */
function usage({ max_uses, use_count }) {
  if (max_uses === 0) return h("div", { class: "usage" }, `${count(use_count, "use")}, no limit`);
  const words = `${use_count.toLocaleString()} of ${count(max_uses, "use")}`;
  const bar = h("progress", { value: use_count, max: max_uses, "aria-label": words });
  return h("div", { class: "usage" }, words, bar);
}
