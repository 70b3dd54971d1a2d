// This module shows a visitor the Genie's description, who invited them, and when access ends.

import { h } from "../common/dom.js";
import { icon } from "../common/icons.js";
import { isOfferedMore } from "./entering.js";

/** @import { VisitorState, Genie } from "./entering.js" */

const WHEN = new Intl.DateTimeFormat(undefined, {
  year: "numeric",
  month: "short",
  day: "numeric",
  hour: "numeric",
  minute: "2-digit",
  timeZoneName: "short",
});

/** @param {string} time */
export const formatTime = (time) => WHEN.format(new Date(time));

/** @param {Genie} genie */
export const description = (genie) =>
  genie.description && h("p", { class: "description" }, genie.description);

/** @param {string | null | undefined} time The expiry: null for never, undefined if unknown. */
export function expiryLine(time) {
  if (time === undefined) return undefined;
  const words = time ? `Access ends ${formatTime(time)}` : "Access has no end date";
  return h("p", { class: "term" }, icon("clock"), words);
}

/** @param {VisitorState} visitor */
export function terms(visitor) {
  const sharer = visitor.link?.shared_by;
  const lines = [
    sharer && h("p", { class: "term" }, icon("people"), `Shared by ${sharer}`),
    expiryLine(endOfAccess(visitor)),
  ];
  return lines.some(Boolean) && h("div", { class: "terms" }, ...lines);
}

/** @param {VisitorState} visitor */
function endOfAccess(visitor) {
  const { genie, link, isAllowed, allowedUntil } = visitor;
  if (genie.is_public) return undefined;
  if (isAllowed && !isOfferedMore(visitor)) return allowedUntil;
  return link?.state === "open" ? link.expires_at : undefined;
}
