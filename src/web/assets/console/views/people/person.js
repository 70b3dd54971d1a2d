import { UNITS } from "../../amounts.js";
import { personQuery } from "../../queries.js";
import { outlasts } from "../../ui/expiry.js";
import { unnamedVisitor } from "../../words.js";

/** @import { Genie, Person, Unit, WayIn } from "../../types.js" */
/** @import { Cell } from "../../ui/csv.js" */

export const STATUSES = { active: "Active", invited: "Invited", lapsed: "Lapsed" };

/** @param {Person} person */
export const keyOf = ({ user_id, email, ways }) => user_id ?? email ?? `admission ${ways[0].id}`;

/**
 * Returns the query that reads a listed person again.
 * @param {Genie} genie
 * @param {Person} person
 */
export function queryOf(genie, { user_id: userId, email, ways }) {
  return personQuery(genie, userId ? { userId } : email ? { email } : { admission_id: ways[0].id });
}

/** @param {Person} person */
export function nameOf({ full_name, email, user_id, ways }) {
  return full_name || email || unnamedVisitor(user_id, ways[0].id);
}

/**
 * Returns this person's direct access to the Genie (not through a share link), even if expired.
 * @param {Person} person
 */
export const personalWay = ({ ways }) => ways.find(({ kind }) => kind !== "link");

/**
 * Returns when the last of a person's sources of access to a Genie expires, or null for never.
 * @param {Person} person
 */
export function endOfAccess({ ways }) {
  const ends = ways.map(({ expires_at }) => expires_at);
  return ends.reduce((latest, end) => (outlasts(end, latest) ? end : latest));
}

/** @param {WayIn} way */
export const wayInWords = ({ kind, label }) =>
  kind === "link" ? `Link “${label ?? "personal"}”` : "Personal access";

/**
 * @param {Unit} unit
 * @returns {Record<string, (person: Person) => Cell>}
 */
export const csvColumns = (unit) => ({
  Email: ({ email }) => email,
  Name: ({ full_name }) => full_name,
  Status: ({ status }) => STATUSES[status],
  "Ways in": ({ ways }) => ways.map(wayInWords).join(", "),
  "Access ends": (person) => endOfAccess(person) ?? "Never",
  Added: ({ created_at }) => created_at,
  "Last visit": ({ last_seen_at }) => last_seen_at,
  [`${UNITS[unit].title} today`]: ({ spent_today }) => spent_today,
  [`${UNITS[unit].title} in 30 days`]: ({ spent }) => spent,
  "Account ID": ({ user_id }) => user_id,
  "Own limit": ({ budget }) => budget?.amount,
  "Limit period": ({ budget }) => budget?.period,
  "Used of limit": ({ budget }) => budget?.spent,
});
