import { write } from "../../session.js";
import { personalWay } from "./person.js";

/** @import { Allowance, Genie, Person } from "../../types.js" */

/**
 * Changes a person's direct access to a Genie, which is an agent user or else an invitation.
 * @param {Genie} genie
 * @param {Person} person
 * @param {Allowance & {expires_at?: string | null}} changes
 */
export function updatePersonalAccess(genie, person, changes) {
  const way = personalWay(person);
  return way?.kind === "user"
    ? write("update-user", { agentId: genie.id, userId: person.user_id, ...changes })
    : write("update", { id: way?.id, ...changes });
}
