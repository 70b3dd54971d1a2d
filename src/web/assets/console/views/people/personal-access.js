// This module changes a person's direct access to a Genie. That is either the record of a user who
// was added directly (`agentUser` in the API), or else an invitation.

import { readRequired, required } from "../../queries.js";
import { formDialog } from "../../ui/dialog.js";
import { Editor } from "../../ui/editor.js";
import { write } from "../../writes.js";
import { nameOf, personalWay, queryOf } from "./person.js";

/** @import { Child } from "../../../common/dom.js" */
/** @import { Allowance, Genie, Person } from "../../types.js" */
/** @import { Field } from "../../ui/editor.js" */

/** @param {Person} person */
export const noPersonalAccess = (person) => `${nameOf(person)} no longer has personal access.`;

/**
 * Saves changes to a person's direct access, and returns the updated record from the server: the
 * directly added user (`agentUser`) or the invitation.
 * @param {Genie} genie
 * @param {Person} person
 * @param {Allowance & {expires_at?: string | null}} changes
 */
export async function updatePersonalAccess(genie, person, changes) {
  const way = required(personalWay(person), noPersonalAccess(person));
  if (way.kind !== "user") return (await write("update", { id: way.id, ...changes })).grant;
  const params = { agentId: genie.id, userId: person.user_id, ...changes };
  return (await write("update-user", params)).agentUser;
}

/**
 * @typedef {object} AccessForm
 * @property {string} title
 * @property {string} lead
 * @property {Field & {element: Node, checkUnit?: () => Promise<void>}} field
 * @property {Child} [note]
 * @property {string} success
 */

/**
 * Opens a dialog that edits one field of a person's direct access.
 * @param {Genie} genie
 * @param {Person} listed
 * @param {(person: Person) => AccessForm} formFor It is given the person as they are now.
 */
export async function editPersonalAccess(genie, listed, formFor) {
  const [query, whenGone] = [queryOf(genie, listed), noPersonalAccess(listed)];
  const subjectOf = (/** @type {Person | null} */ person) =>
    required(person && personalWay(person), whenGone);
  const state = await readRequired(query, whenGone);
  const { title, lead, field, note, success } = formFor(state);
  const editor = new Editor({ query, state, subjectOf, fields: [field] });

  /** @param {AbortSignal} cancelled */
  async function submit(cancelled) {
    await field.checkUnit?.();
    const { state, changes } = await editor.check();
    cancelled.throwIfAborted();
    const send = () => updatePersonalAccess(genie, required(state, whenGone), changes);
    return editor.save(changes, send, success);
  }
  formDialog({ title, lead, fields: [field.element, note, editor.notice], verb: "Save", submit });
}
