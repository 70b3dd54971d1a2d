// What has happened to a Genie, and the mail and webhook calls that it caused.

import { fill, h } from "../../common/dom.js";
import { listing } from "../listings.js";
import { ask, write } from "../session.js";
import { badge, button, medallion, segments } from "../ui/controls.js";
import { List } from "../ui/list.js";
import { row } from "../ui/row.js";
import { count, dateAndTime, happened } from "../words.js";
import { inWords } from "./sentences.js";

/** @import { Delivery, Genie, GenieEvent } from "../types.js" */

const VIEWS = { events: "Events", deliveries: "Deliveries", failed: "Failed" };

/** @type {Record<string, string>} */
const MAIL_KINDS = {
  approval: "Approval",
  invitation: "Invitation",
  link: "Link sent again",
  code: "Code",
  warning: "Expiry warning",
  request: "Request notice",
  limit: "Daily limit notice",
};

const STATE_BADGES = {
  pending: () => badge("Pending", "warning"),
  delivered: () => badge("Delivered", "good"),
  failed: () => badge("Failed", "danger"),
};

/** @param {Genie} genie */
export function activityTab({ id }) {
  const body = h("div");
  const filter = segments("Show", VIEWS, show);
  const actions = h("div");
  const toolbar = h("div", { class: "toolbar" }, filter, actions);

  /** @param {string} view */
  function show(view) {
    const list = view === "events" ? eventList(id) : deliveryList(id, view === "failed");
    async function retryAll() {
      const { retried } = await write("retry-deliveries", { id });
      list.changed(`Sending ${retried} again`);
    }
    fill(actions, view === "failed" && button("Retry all", retryAll));
    fill(body, troubleNotice(id, view === "events"), list.element);
  }

  show("events");
  return h("div", {}, toolbar, body);
}

/**
 * Empty unless mail is paused, or something has failed.
 * @param {string} id
 * @param {boolean} tellsOfFailures
 */
function troubleNotice(id, tellsOfFailures) {
  const notice = h("p", { class: "notice warning", role: "status" });
  const failed = "Some mail or webhook calls weren’t delivered. You can retry them under Failed.";
  const paused = "Mail is paused, and will go out by itself once the sending account works again";
  ask("list-deliveries", { id, state: "failed", limit: 1 })
    .then(({ deliveries, mail_paused }) => {
      if (mail_paused) fill(notice, `${paused}. ${mail_paused.cause}`);
      else fill(notice, tellsOfFailures && deliveries.length > 0 && failed);
    })
    // The list below reports an outage.
    .catch(() => {});
  return notice;
}

/** @param {string} id */
function eventList(id) {
  const lead = "Every change to who can use this Genie is recorded here.";
  return new List({
    source: listing("events", "events", { id }),
    draw: eventRow,
    empty: { symbol: "activity", title: "Nothing has happened yet", lead },
  });
}

/** @param {GenieEvent} event */
function eventRow(event) {
  const { symbol, sentence } = inWords(event);
  return row({
    picture: medallion(symbol),
    title: sentence,
    facts: [dateAndTime(event.created_at)],
  });
}

/**
 * @param {string} id
 * @param {boolean} onlyFailed
 */
function deliveryList(id, onlyFailed) {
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
    list.changed("Sending it again");
  }
  return row({
    picture: medallion(delivery.channel === "mail" ? "mail" : "send"),
    title: recipient,
    status: STATE_BADGES[state](),
    facts: [
      MAIL_KINDS[kind] ?? kind,
      happened("Queued", delivery.created_at),
      count(delivery.attempts, "attempt"),
    ],
    quote: state !== "delivered" && delivery.last_error,
    actions: [state === "failed" && button("Retry", retry, { name: `Retry ${recipient}` })],
  });
}
