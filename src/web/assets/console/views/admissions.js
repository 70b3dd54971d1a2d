// Who came in by one link.

import { listing } from "../listings.js";
import { write } from "../session.js";
import { avatar, button, medallion } from "../ui/controls.js";
import { formDialog, openDialog } from "../ui/dialog.js";
import { List } from "../ui/list.js";
import { row } from "../ui/row.js";
import { dateAndTime, happened, nameOf } from "../words.js";

/** @import { Admission, AgentUser, Genie, Grant } from "../types.js" */
/** @typedef {Admission & {name: string}} Visitor */

/**
 * @param {Genie} genie
 * @param {Grant} link
 */
export function showAdmissions(genie, link) {
  /** @type {List<Visitor>} */
  const list = new List({
    source: { everything: () => readVisitors(genie, link) },
    draw: (visitor) => visitorRow(visitor, list),
    empty: {
      symbol: "people",
      title: "Nobody is in",
      lead: "Visitors appear here as they come in.",
    },
  });
  openDialog({ title: "Who came in", lead: `By the link “${link.label}”.` }, list.element);
}

/**
 * An admission may have a profile's id, which the Genie's people may put a name to.
 * @param {Genie} genie
 * @param {Grant} link
 */
async function readVisitors(genie, link) {
  /** @type {Admission[]} */
  const admissions = await listing("list-admissions", "admissions", { id: link.id }).everything();
  /** @type {AgentUser[]} */
  const users = admissions.some(({ user_id }) => user_id)
    ? await listing("all", "users", { id: genie.id }).everything()
    : [];
  const names = new Map(users.map(({ user_id, profile }) => [user_id, nameOf(profile)]));

  /** @param {Admission} admission */
  function identify({ user_id, email }) {
    if (!user_id) return email ?? "Anonymous visitor";
    return names.get(user_id) ?? email ?? `Account ${user_id.slice(0, 8)}`;
  }
  return admissions.map((admission) => ({ ...admission, name: identify(admission) }));
}

/**
 * @param {Visitor} visitor
 * @param {List<Visitor>} list
 */
function visitorRow({ id, name, user_id, email, created_at, last_seen_at }, list) {
  const arrival = dateAndTime(created_at);
  const remove = () =>
    formDialog({
      title: "Remove this visitor?",
      lead: `${name}, who came in on ${arrival}, is locked out at once. They can come in again while the link has uses left.`,
      verb: "Remove visitor",
      tone: "danger",
      submit: () => write("delete-admission", { id }),
      done: () => list.changed("Visitor removed"),
    });
  return row({
    picture: user_id || email ? avatar(name) : medallion("enter"),
    title: name,
    facts: [
      email !== name && email,
      `Came in ${arrival}`,
      last_seen_at && happened("Seen", last_seen_at),
    ],
    actions: [button("Remove", remove, { name: `Remove ${name}, ${arrival}` })],
  });
}
