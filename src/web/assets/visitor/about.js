// What a visitor is told of the Genie and of their link.

import { h } from "../common/dom.js";
import { icon } from "../common/icons.js";

/** @import { Arrival, Genie } from "./entering.js" */

const WHEN = new Intl.DateTimeFormat(undefined, {
  year: "numeric",
  month: "short",
  day: "numeric",
  hour: "numeric",
  minute: "2-digit",
  timeZoneName: "short",
});

/** @param {Genie} genie */
export const description = (genie) =>
  genie.description && h("p", { class: "description" }, genie.description);

/** @param {string | null | undefined} time Null is never, and undefined is unknown. */
export function ending(time) {
  if (time === undefined) return undefined;
  const words = time ? `Access ends ${WHEN.format(new Date(time))}` : "Access has no end date";
  return h("p", { class: "term" }, icon("clock"), words);
}

/** @param {Arrival} arrival */
export function terms(arrival) {
  const sharer = arrival.link?.shared_by;
  const lines = [
    sharer && h("p", { class: "term" }, icon("people"), `Shared by ${sharer}`),
    ending(endOfAccess(arrival)),
  ];
  return lines.some(Boolean) && h("div", { class: "terms" }, ...lines);
}

/** @param {Arrival} arrival */
function endOfAccess({ genie, link, isAllowed, allowedUntil }) {
  if (genie.is_public) return undefined;
  if (!isAllowed) return link?.state === "open" ? link.expires_at : undefined;
  // With two ways in that end differently, only going in settles which one they get.
  const isUnsettled = link?.state === "open" && link.expires_at !== allowedUntil;
  return isUnsettled ? undefined : allowedUntil;
}
