// People who have asked for access.

import { fill, h } from "../../common/dom.js";
import { listing } from "../listings.js";
import { write } from "../session.js";
import { avatar, badge, button, segments } from "../ui/controls.js";
import { formDialog } from "../ui/dialog.js";
import { expiryField } from "../ui/expiry.js";
import { List } from "../ui/list.js";
import { row } from "../ui/row.js";
import { happened } from "../words.js";

/** @import { AccessRequest, Genie } from "../types.js" */
/** @typedef {(message: string) => void} Changed */

/** @type {Record<string, string>} */
const STATUSES = { pending: "Pending", approved: "Approved", denied: "Denied" };

/**
 * @param {Genie} genie
 * @param {() => void} refreshHeading
 */
export function requestsTab(genie, refreshHeading) {
  const body = h("div");

  /** @param {string} status */
  function show(status) {
    const lead = "Visitors with no working link can ask for access on this Genie’s page.";
    const list = new List({
      source: listing("requests", "requests", { id: genie.id, status }),
      draw: (request) => requestRow(request, changed),
      empty: { symbol: "inbox", title: `No ${status} requests`, lead },
    });
    /** @type {Changed} */
    const changed = (message) => {
      list.changed(message);
      refreshHeading();
    };
    fill(body, list.element);
  }

  show("pending");
  return h("div", {}, h("div", { class: "toolbar" }, segments("Status", STATUSES, show)), body);
}

/**
 * @param {AccessRequest} request
 * @param {Changed} changed
 */
function requestRow(request, changed) {
  const { email, solution, resolved_at } = request;
  const answers = [
    button("Deny", () => deny(request, changed), { name: `Deny ${email}` }),
    button("Approve", () => approve(request, changed), {
      tone: "primary",
      name: `Approve ${email}`,
    }),
  ];
  return row({
    picture: avatar(email),
    title: email,
    status: !solution && request.has_access && badge("Has access", "good"),
    facts: [
      happened("Asked", request.requested_at),
      solution && resolved_at && happened(STATUSES[solution], resolved_at),
    ],
    quote: request.message,
    actions: solution ? [] : answers,
  });
}

/**
 * @param {AccessRequest} request
 * @param {Changed} changed
 */
function approve({ id, email, has_access }, changed) {
  const expiry = expiryField();
  formDialog({
    title: "Approve this request",
    lead: has_access
      ? `${email} has access already, which approving never shortens. They will be mailed a personal link.`
      : `${email} will be mailed a personal link.`,
    fields: [expiry.element],
    verb: "Approve",
    submit: () =>
      write("resolve", { requestId: id, solution: "approved", expires_at: expiry.value() }),
    done: () => changed(`Approved ${email}`),
  });
}

/**
 * @param {AccessRequest} request
 * @param {Changed} changed
 */
function deny({ id, email, has_access }, changed) {
  formDialog({
    title: "Deny this request?",
    lead: `${email} won’t be told, and may ask again.${has_access ? " They keep the access that they have." : ""}`,
    verb: "Deny",
    tone: "danger",
    submit: () => write("resolve", { requestId: id, solution: "denied" }),
    done: () => changed(`Denied ${email}`),
  });
}
