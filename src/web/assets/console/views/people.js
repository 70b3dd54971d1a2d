// Everyone with access of their own, with an account or without.

import { h } from "../../common/dom.js";
import { listing } from "../listings.js";
import { write } from "../session.js";
import { avatar, badge, button, iconButton } from "../ui/controls.js";
import { formDialog } from "../ui/dialog.js";
import { expiryField } from "../ui/expiry.js";
import { List } from "../ui/list.js";
import { row } from "../ui/row.js";
import { expiryInWords, happened, hasPassed, nameOf } from "../words.js";
import { invite } from "./invite.js";

/** @import { AgentUser, Genie, Grant } from "../types.js" */

/**
 * @typedef {object} Person
 * @property {string} name
 * @property {string | null | undefined} email
 * @property {boolean} isAwaited Invited, but not yet seen.
 * @property {string | null} expires_at
 * @property {string} created_at
 * @property {string | null | undefined} last_seen_at
 * @property {(expires_at: string | null) => Promise<unknown>} setExpiry
 * @property {() => Promise<unknown>} revoke
 */

/**
 * @param {Genie} genie
 * @param {() => void} refreshHeading
 */
export function peopleTab(genie, refreshHeading) {
  const lead = "People you invite or approve appear here, each with a link of their own.";
  /** @type {List<Person>} */
  const list = new List({
    source: { everything: () => readPeople(genie) },
    draw: (person) => personRow(person, list),
    empty: { symbol: "people", title: "No people yet", lead },
  });

  /** @param {string} message */
  function invited(message) {
    list.added(message);
    // An invitation settles a pending request.
    refreshHeading();
  }

  const toolbar = h(
    "div",
    { class: "toolbar" },
    list.searchBox("Search people", ({ name, email }) => `${name} ${email ?? ""}`),
    button("Invite", () => invite(genie, invited), { tone: "primary", symbol: "plus" }),
  );
  return h("div", {}, toolbar, list.element);
}

/**
 * Reads both listings whole, as someone in both is one person.
 * @param {Genie} genie
 */
async function readPeople({ id }) {
  /** @type {[AgentUser[], Grant[]]} */
  const [users, grants] = await Promise.all([
    listing("all", "users", { id }).everything(),
    listing("list", "grants", { id, personal: true }).everything(),
  ]);
  /** @type {Set<unknown>} */
  const addresses = new Set(users.map(({ profile }) => profile.email));
  const people = [
    ...users.map((user) => accountHolder(id, user)),
    // A grant that has given up its address belongs to an agent user.
    ...grants.filter(({ email }) => email && !addresses.has(email)).map(invitee),
  ];
  return people.sort((a, b) => Date.parse(b.created_at) - Date.parse(a.created_at));
}

/**
 * @param {string} agentId
 * @param {AgentUser} user
 * @returns {Person}
 */
function accountHolder(
  agentId,
  { user_id: userId, profile, expires_at, created_at, last_seen_at },
) {
  return {
    name: nameOf(profile),
    email: profile.email,
    isAwaited: false,
    expires_at,
    created_at,
    last_seen_at,
    setExpiry: (expires_at) => write("update-user", { agentId, userId, expires_at }),
    revoke: () => write("delete-user", { agentId, userId }),
  };
}

/**
 * @param {Grant} grant
 * @returns {Person}
 */
function invitee({ id, email, label, use_count, expires_at, created_at, last_seen_at }) {
  return {
    name: email ?? label,
    email,
    isAwaited: use_count === 0,
    expires_at,
    created_at,
    last_seen_at,
    setExpiry: (expires_at) => write("update", { id, expires_at }),
    revoke: () => write("delete", { id }),
  };
}

/**
 * @param {Person} person
 * @param {List<Person>} list
 */
function personRow(person, list) {
  const { name, email, expires_at, last_seen_at } = person;
  return row({
    picture: avatar(name),
    title: name,
    status: hasPassed(expires_at)
      ? badge("Lapsed", "danger")
      : person.isAwaited && badge("Invited"),
    facts: [
      email !== name && email,
      expiryInWords(expires_at),
      happened("Added", person.created_at),
      last_seen_at && happened("Seen", last_seen_at),
    ],
    actions: [
      iconButton("clock", "Change expiry", () => changeExpiry(person, list), name),
      iconButton("trash", "Revoke", () => revoke(person, list), name),
    ],
  });
}

/**
 * @param {Person} person
 * @param {List<Person>} list
 */
function changeExpiry(person, list) {
  const expiry = expiryField(person.expires_at);
  formDialog({
    title: "Change expiry",
    lead: `${person.name} isn’t mailed about this, and needs no new link.`,
    fields: [expiry.element],
    verb: "Save",
    submit: () => person.setExpiry(expiry.value()),
    done: () => list.changed("Expiry saved"),
  });
}

/**
 * @param {Person} person
 * @param {List<Person>} list
 */
function revoke(person, list) {
  formDialog({
    title: "Revoke access?",
    lead: `${person.name} is locked out at once, as is anyone who came in by their personal link.`,
    verb: "Revoke access",
    tone: "danger",
    submit: person.revoke,
    done: () => list.changed(`Revoked ${person.name}`),
  });
}
