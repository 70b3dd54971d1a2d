// This dialog lists the visitors whom one share link let in, for the Genie's owner to remove them.

import { listing } from "../listings.js";
import { latest, nullIfNotFound, personQuery } from "../queries.js";
import { avatar, button, iconAvatar } from "../ui/controls.js";
import { formDialog, openDialog } from "../ui/dialog.js";
import { List } from "../ui/list.js";
import { followGenie } from "../ui/live.js";
import { row } from "../ui/row.js";
import { dateAndTime, hasPassed, timeAgo, unnamedVisitor } from "../words.js";
import { write } from "../writes.js";

/** @import { Admission, Genie, Grant } from "../types.js" */

/**
 * @param {Genie} genie
 * @param {Grant} link
 */
export function showAdmissions(genie, link) {
  /** @type {List<Admission>} */
  const list = new List({
    source: listing("list-admissions", "admissions", { id: link.id }),
    draw: (visitor) => visitorRow(genie, visitor),
    empty: {
      symbol: "people",
      title: "Nobody is in",
      lead: "Visitors appear here as they come in to a private Genie.",
    },
  });
  const unlisted = latest(genie).is_public
    ? " While this Genie is public, new visitors aren’t listed."
    : "";
  openDialog(
    { title: "Who came in", lead: `By the link “${link.label}”.${unlisted}` },
    list.element,
  );
}

/**
 * @param {Genie} genie
 * @param {Admission} admission
 */
function visitorRow(genie, admission) {
  const { id, profile_name, user_id, email, created_at, last_seen_at } = admission;
  const name = profile_name ?? email ?? unnamedVisitor(user_id, id);
  const arrival = dateAndTime(created_at);
  const remove = () => removeVisitor(genie, admission, `${name}, who came in on ${arrival},`);
  return row({
    picture: user_id || email ? avatar(name) : iconAvatar("enter"),
    title: name,
    facts: [
      email !== name && email,
      `Came in ${arrival}`,
      last_seen_at && timeAgo("Seen", last_seen_at),
    ],
    actions: [button("Remove", remove, { name: `Remove ${name}, ${arrival}` })],
  });
}

/**
 * @param {Genie} genie
 * @param {Admission} admission
 * @param {string} who
 */
function removeVisitor(genie, admission, who) {
  /** @param {Genie} current */
  function lead({ is_public }) {
    const effect = is_public
      ? `Nobody is locked out while this Genie is public. ${who} won’t be in by this link once it is private.`
      : `${who} is locked out at once, unless they have another way in.`;
    return `${effect} They can come in again while the link has uses left.`;
  }

  /** @param {AbortSignal} cancelled */
  async function submit(cancelled) {
    const { id } = admission;
    const person = await personQuery(genie, { admission_id: id }).read();
    cancelled.throwIfAborted();
    const answer = await write("delete-admission", { id }).catch(nullIfNotFound);
    const otherWays = person?.ways.filter((way) => way.kind !== "link" || way.id !== id) ?? [];
    const isStillIn = otherWays.some(({ expires_at }) => !hasPassed(expires_at));
    if (!answer) return "That visitor was removed already";
    return isStillIn
      ? "Removed from this link, but they still have another way in"
      : "Visitor removed";
  }
  formDialog({
    title: "Remove this visitor?",
    lead: followGenie(genie, lead, "span"),
    verb: "Remove visitor",
    tone: "danger",
    submit,
  });
}
