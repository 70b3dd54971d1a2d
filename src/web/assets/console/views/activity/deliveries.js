// This module lists a Genie's deliveries, which are its outgoing emails and webhook calls.

import { fill, h } from "../../../common/dom.js";
import { listing } from "../../listings.js";
import { callApi, write } from "../../session.js";
import { badge, button, iconAvatar } from "../../ui/controls.js";
import { List } from "../../ui/list.js";
import { mailNotice } from "../../ui/mail-notice.js";
import { row } from "../../ui/row.js";
import { count, timeAgo } from "../../words.js";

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

const STATE_BADGES = {
  pending: () => badge("Pending", "warning"),
  delivered: () => badge("Delivered", "good"),
  failed: () => badge("Failed", "danger"),
};

/**
 * Builds a warning for when email isn't being sent, or a Genie's email or webhook call has failed.
 * @param {string} id
 * @param {boolean} showsFailures
 */
export function deliveryNotice(id, showsFailures) {
  const notices = h("div", { class: "notices" });
  const notice = h("p", { class: "notice warning", role: "status" });
  const failed = "Some mail or webhook calls weren’t delivered. You can retry them under Failed.";
  const paused = "Mail is paused, and will go out by itself once the sending account works again";
  callApi("list-deliveries", { id, state: "failed", limit: 1 })
    .then(({ deliveries, mail_paused }) => {
      if (mail_paused) fill(notice, `${paused}. ${mail_paused.cause}`);
      else fill(notice, showsFailures && deliveries.length > 0 && failed);
      if (!mail_paused && !showsFailures) notices.append(mailNotice());
    })
    // A failed API call is ignored, because the list under this notice will show any outage.
    .catch(() => {});
  fill(notices, notice);
  return notices;
}

/**
 * @param {string} id
 * @param {boolean} onlyFailed
 */
export function deliveryList(id, onlyFailed) {
  const title = onlyFailed ? "No failed deliveries" : "Nothing sent lately";
  const lead = "Delivered mail and webhook calls are listed for 7 days, and failed ones for 30.";
  /** @type {List<Delivery>} */
  const list = new List({
    source: listing("list-deliveries", "deliveries", {
      id,
      state: onlyFailed ? "failed" : undefined,
    }),
    draw: (delivery) => deliveryRow(delivery, list),
    empty: { symbol: "send", title, lead },
  });
  return list;
}

/**
 * @param {Delivery} delivery
 * @param {List<Delivery>} list
 */
function deliveryRow(delivery, list) {
  const { id, kind, recipient, state } = delivery;

  async function retry() {
    await write("retry-delivery", { id });
    list.changed("Queued to try again");
  }
  return row({
    picture: iconAvatar(delivery.channel === "mail" ? "mail" : "send"),
    title: recipient,
    status: delivery.written_to_file ? badge("Not sent", "warning") : STATE_BADGES[state](),
    facts: [
      MAIL_KINDS[kind] ?? kind,
      timeAgo("Queued", delivery.created_at),
      delivery.written_to_file ? "Only written to a file" : count(delivery.attempts, "attempt"),
    ],
    quote: state !== "delivered" && delivery.last_error,
    actions: [state === "failed" && button("Retry", retry, { name: `Retry ${recipient}` })],
  });
}
