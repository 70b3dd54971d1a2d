// The Requests tab lists visitors' requests to use a Genie, for its owner to approve or deny.

import { h } from "../../common/dom.js";
import { listing } from "../listings.js";
import { latest } from "../queries.js";
import { avatar, badge, button, segmentedControl } from "../ui/controls.js";
import { List } from "../ui/list.js";
import { readWithProgress } from "../ui/progress.js";
import { row } from "../ui/row.js";
import { Selection } from "../ui/selection.js";
import { timeAgo } from "../words.js";
import { approve, approveMany } from "./requests/approving.js";
import { deny, denyMany } from "./requests/denying.js";

/** @import { AccessRequest, Genie } from "../types.js" */
/** @import { Explanation } from "../ui/states.js" */

/** @type {Record<string, string>} */
const STATUSES = { pending: "Pending", approved: "Approved", denied: "Denied" };

/** @param {Genie} genie */
export function requestsTab(genie) {
  /** @param {string} status */
  const source = (status) => listing("requests", "requests", { id: genie.id, status });
  /** @param {string} status */
  const empty = (status) => () => noRequests(latest(genie), status);
  /** @param {AccessRequest[]} requests */
  const deselect = (requests) => selection.deselect(requests);

  /** @type {Selection<AccessRequest>} */
  const selection = new Selection({
    keyOf: ({ id }) => id,
    readAll: () => readWithProgress(list, "Selecting"),
    actions: {
      Deny: (requests) => denyMany(requests, deselect),
      Approve: (requests) => approveMany(genie, requests, deselect),
    },
  });
  /** @type {List<AccessRequest>} */
  const list = new List({
    source: source("pending"),
    draw: (request) => requestRow(genie, request, selection),
    empty: empty("pending"),
    genie,
    onPage({ rows, next }, isOnlyPage, before) {
      const pending = rows.filter(({ solution }) => !solution);
      selection.showPage({ rows: pending, next }, isOnlyPage, before);
    },
    onReset: () => selection.clear(),
  });

  const toolbar = h(
    "div",
    { class: "toolbar wrapping" },
    list.searchBox("Search requests"),
    segmentedControl("Status", STATUSES, (status) => list.switchTo(source(status), empty(status))),
  );
  return h("div", { class: "listing" }, toolbar, selection.bar, list.element);
}

/**
 * @param {Genie} genie
 * @param {string} status
 * @returns {Explanation}
 */
function noRequests({ is_public }, status) {
  const lead = is_public
    ? "Nobody needs to ask while this Genie is public."
    : "Visitors with no working link can ask for access on this Genie’s page.";
  return { symbol: "inbox", title: `No ${status} requests`, lead };
}

/**
 * @param {Genie} genie
 * @param {AccessRequest} request
 * @param {Selection<AccessRequest>} selection
 */
function requestRow(genie, request, selection) {
  const { email, solution, resolved_at } = request;
  const answered = () => selection.deselect([request]);
  const answers = [
    button("Deny", () => deny(genie, request, answered), { name: `Deny ${email}` }),
    button("Approve", () => approve(genie, request, answered), {
      tone: "primary",
      name: `Approve ${email}`,
    }),
  ];
  return row({
    checkbox: !solution && selection.checkbox(request, email),
    picture: avatar(email),
    title: email,
    status: !solution && request.has_access && badge("Has access", "good"),
    facts: [
      timeAgo("Asked", request.requested_at),
      solution && resolved_at && timeAgo(STATUSES[solution], resolved_at),
    ],
    quote: request.message,
    actions: solution ? [] : answers,
  });
}
