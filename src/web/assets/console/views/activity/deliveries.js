// This module lists a Genie's deliveries, which are its outgoing emails and webhook calls.

import { h } from "../../../common/dom.js";
import { listing } from "../../listings.js";
import { query } from "../../queries.js";
import { watch } from "../../store.js";
import { badge, button, iconAvatar } from "../../ui/controls.js";
import { List } from "../../ui/list.js";
import { redraw } from "../../ui/live.js";
import { mailNotice } from "../../ui/mail-notice.js";
import { row } from "../../ui/row.js";
import { toast } from "../../ui/toast.js";
import { count, dateAndTime, hasPassed, timeAgo } from "../../words.js";
import { write } from "../../writes.js";

/** @import { Delivery } from "../../types.js" */

/** @type {Record<string, string>} */
const MAIL_KINDS = {
  approval: "Approval",
  invitation: "Invitation",
  link: "Link sent again",
  code: "Code",
  warning: "Expiry warning",
  request: "Request notice",
  limit: "Limit notice",
};

const NOT_DELIVERED =
  "Some mail or webhook calls weren’t delivered. You can see why, and retry them, under Failed.";
const PAUSED = "Mail is paused, and will go out by itself once the sending account works again";

/**
 * Builds a warning for when email isn't being sent, or a Genie's email or webhook call has failed.
 * @param {string} id
 * @param {string} view The view that the warning is shown in.
 */
export function deliveryNotice(id, view) {
  const notice = h("p", { class: "notice warning", role: "status" });
  const mail = view === "events" ? undefined : mailNotice();
  watch(notice, query("list-deliveries", { id, failing: true, limit: 1 }), (result) => {
    // An error is ignored, because the list under this notice will show it.
    if ("error" in result) return;
    const { deliveries, mail_paused } = result.value;
    const hasFailures = view !== "failed" && deliveries.length > 0;
    redraw(notice, mail_paused && `${PAUSED}. ${mail_paused.cause} `, hasFailures && NOT_DELIVERED);
    if (mail) mail.hidden = Boolean(mail_paused);
  });
  return h("div", { class: "notices" }, notice, mail);
}

/**
 * @param {string} id
 * @param {boolean} onlyFailing
 */
export function deliveryList(id, onlyFailing) {
  const title = onlyFailing ? "No failed deliveries" : "Nothing sent lately";
  const lead = "Delivered mail and webhook calls are listed for 7 days, and failed ones for 30.";
  return new List({
    source: listing("list-deliveries", "deliveries", { id, failing: onlyFailing || undefined }),
    draw: deliveryRow,
    empty: { symbol: "send", title, lead },
  });
}

/** @param {string} id */
export async function retryAll(id) {
  const { retried } = await write("retry-deliveries", { id, failing: true });
  toast(retried > 0 ? `Queued ${retried.toLocaleString()} to try again` : "Nothing to retry");
}

/** @param {Delivery} delivery */
function deliveryRow(delivery) {
  const { id, kind, recipient, state, last_error } = delivery;

  async function retry() {
    await write("retry-delivery", { id });
    toast("Queued to try again");
  }
  const isFailing = state === "failed" || (state === "pending" && last_error !== null);
  return row({
    picture: iconAvatar(delivery.channel === "mail" ? "mail" : "send"),
    title: recipient,
    status: stateBadge(delivery),
    facts: [
      MAIL_KINDS[kind] ?? kind,
      timeAgo("Queued", delivery.created_at),
      delivery.written_to_file ? "Only written to a file" : count(delivery.attempts, "attempt"),
      nextAttempt(delivery),
    ],
    quote: isFailing && last_error,
    actions: [isFailing && button("Retry", retry, { name: `Retry ${recipient}` })],
  });
}

/** @param {Delivery} delivery */
function stateBadge({ state, last_error, written_to_file }) {
  if (written_to_file) return badge("Not sent", "warning");
  if (state === "pending") return badge(last_error ? "Retrying" : "Pending", "warning");
  return state === "failed" ? badge("Failed", "danger") : badge("Delivered", "good");
}

/** @param {Delivery} delivery */
function nextAttempt({ state, next_attempt_at: time }) {
  if (state !== "pending" || !time) return undefined;
  return hasPassed(time) ? "Next attempt is due" : `Next attempt ${dateAndTime(time)}`;
}
