// These dialogs revoke all of a person's access to a Genie, whether direct or by a shared link.

import { h } from "../../../common/dom.js";
import { choice } from "../../../common/forms.js";
import {
  genieQuery,
  latest,
  nullIfNotFound,
  readRequired,
  required,
  together,
} from "../../queries.js";
import { runForEach } from "../../ui/bulk.js";
import { confirmDialog } from "../../ui/confirm.js";
import { listNotice } from "../../ui/roll.js";
import { toast } from "../../ui/toast.js";
import { countPeople } from "../../words.js";
import { write } from "../../writes.js";
import { LIMIT_OF_BLOCKING } from "./blocks.js";
import { nameOf, personalWay, queryOf } from "./person.js";

/** @import { Genie, Person } from "../../types.js" */

/**
 * @param {Genie} genie
 * @param {Person} person
 */
const canBeBlocked = ({ owner_id }, { email, user_id }) => email !== null && user_id !== owner_id;

/**
 * Ends a person's access, and returns false if the server says that they had none.
 * @param {Genie} genie
 * @param {Person} person
 * @param {boolean} blocks
 */
async function revokeAllAccess(genie, person, blocks) {
  const [{ id }, { user_id: userId, email, ways }] = [genie, person];
  const block = blocks && canBeBlocked(genie, person);
  const [action, params] =
    email && (block || !userId)
      ? ["revoke-address", { id, email, block }]
      : userId
        ? ["delete-user", { agentId: id, userId }]
        : ["delete-admission", { id: ways[0].id }];
  return Boolean(await write(action, params).catch(nullIfNotFound));
}

/**
 * @param {Genie} genie
 * @param {Person[]} people
 * @param {boolean} blocks
 */
function revocationEffects(genie, people, blocks) {
  const isOne = people.length === 1;
  const who = isOne ? nameOf(people[0]) : countPeople(people.length);
  const hasOwner = people.some(({ user_id }) => user_id === genie.owner_id);
  const hasShared = people.some(({ ways }) => ways.some(({ kind }) => kind === "link"));
  const nameless = people.filter(({ email }) => !email).length;
  const sentences = [
    genie.is_public
      ? `Nobody is locked out while this Genie is public. ${who} will have no access once it is private.`
      : !(isOne && hasOwner) && `${who} ${isOne ? "is" : "are"} locked out at once.`,
    people.some(personalWay) &&
      "A personal link ends too, for anyone who came in by it, and mail that is waiting to bring it is withdrawn.",
    hasShared &&
      !blocks &&
      "Whoever still holds a shared link can come in again while it has uses left.",
    nameless > 0 &&
      `${isOne ? "They have" : `${countPeople(nameless)} of them gave`} no address to block. To keep them out, delete their link or have it ask for an address.`,
    hasOwner && "The Genie’s owner always keeps access.",
  ];
  return sentences.filter(Boolean).join(" ");
}

/**
 * @param {Genie} genie
 * @param {Person[]} people
 */
function blockingChoice(genie, people) {
  const box = h("input", { type: "checkbox" });
  const label = people.length === 1 ? "Block their address too" : "Block their addresses too";
  const hint = `Until you invite, add or unblock them, they can use no link that knows who they are, and their requests are dropped. ${LIMIT_OF_BLOCKING}`;
  return { box, element: people.some((it) => canBeBlocked(genie, it)) && choice(label, box, hint) };
}

/**
 * @param {Genie} genie
 * @param {boolean} blocks
 * @param {string} who
 */
function outcome(genie, blocks, who) {
  const proviso = latest(genie).is_public
    ? ", but anyone can use this Genie while it is public"
    : "";
  return `${blocks ? "Revoked and blocked" : "Revoked"} ${who}${proviso}`;
}

/**
 * @param {Genie} genie
 * @param {Person} listed
 * @param {() => void} onRevoked
 */
export async function revoke(genie, listed, onRevoked) {
  const name = nameOf(listed);
  const isOut = `${name} has no access any more.`;
  const query = queryOf(genie, listed);
  const person = await readRequired(query, isOut);
  const { box, element } = blockingChoice(genie, [person]);

  /**
   * Returns the person to revoke. If their access has ended while the dialog was open, `current` is
   * null, and this throws unless the owner has ticked the box to block them, which still works.
   * @param {Person | null} current
   */
  const target = (current) => required(current ?? (box.checked ? person : null), isOut);

  confirmDialog({
    query: together({ genie: genieQuery(genie), person: query }),
    state: { genie: latest(genie), person },
    describe: (now) => ({
      lead: revocationEffects(now.genie ?? genie, [target(now.person)], box.checked),
    }),
    title: "Revoke access?",
    fields: [element],
    verb: "Revoke access",
    tone: "danger",
    async submit(now) {
      const [current, blocks] = [target(now.person), box.checked];
      if (!(await revokeAllAccess(genie, current, blocks))) return isOut;
      if (current.user_id === genie.owner_id)
        return `Removed ${name}, who keeps access as the owner`;
      return outcome(genie, blocks, name);
    },
    done(message) {
      toast(message);
      onRevoked();
    },
  });
}

/**
 * @param {Genie} genie
 * @param {Person[]} people
 * @param {(people: Person[]) => void} onFinished
 */
export function revokeMany(genie, people, onFinished) {
  const { box, element } = blockingChoice(genie, people);
  const names = people.map(nameOf);
  const blocksAll = () => box.checked && people.every((person) => canBeBlocked(genie, person));
  const blocksSome = () =>
    box.checked && !blocksAll() ? ", and blocked those with an address" : "";
  confirmDialog({
    query: genieQuery(genie),
    state: latest(genie),
    describe: (current) => ({
      lead: revocationEffects(current ?? genie, people, box.checked),
      details: [listNotice("neutral", `${people.length.toLocaleString()} selected`, names)],
    }),
    title: "Revoke access?",
    laterFields: [element],
    verb: "Revoke access",
    tone: "danger",
    submit: async () => {},
    done: () =>
      runForEach({
        title: "Revoking access",
        rows: people,
        nameOf,
        act: (person) => revokeAllAccess(genie, person, box.checked),
        whyUnchanged: "had no access any more",
        summary: (done) => outcome(genie, blocksAll(), countPeople(done) + blocksSome()),
        onFinished,
      }),
  });
}
