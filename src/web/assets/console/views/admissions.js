// Who came in by one link.

import { listing } from "../listings.js";
import { write } from "../session.js";
import { avatar, button, medallion } from "../ui/controls.js";
import { formDialog, openDialog } from "../ui/dialog.js";
import { List } from "../ui/list.js";
import { row } from "../ui/row.js";
import { dateAndTime, nameOf } from "../words.js";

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
 * An admission has only a profile's id, which the Genie's people may put a name to.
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
  const identify = (/** @type {string} */ id) => names.get(id) ?? `Account ${id.slice(0, 8)}`;
  return admissions.map((admission) => ({
    ...admission,
    name: admission.user_id ? identify(admission.user_id) : "Anonymous visitor",
  }));
}

/**
 * @param {Visitor} visitor
 * @param {List<Visitor>} list
 */
function visitorRow({ id, name, user_id, created_at }, list) {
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
    picture: user_id ? avatar(name) : medallion("enter"),
    title: name,
    facts: [arrival],
    actions: [button("Remove", remove, { name: `Remove ${name}, ${arrival}` })],
  });
}
