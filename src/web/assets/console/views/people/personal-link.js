// These actions copy or email one person's own link to a Genie, and offer to create a missing one.

import { readRequired, required } from "../../queries.js";
import { confirmDialog } from "../../ui/confirm.js";
import { copyLink } from "../../ui/copy.js";
import { expiryPhrase } from "../../ui/expiry.js";
import { mailNotice, toastMail } from "../../ui/mail-notice.js";
import { hasPassed } from "../../words.js";
import { enqueue, Intent } from "../../writes.js";
import { nameOf, personalWay, queryOf } from "./person.js";
import { noPersonalAccess } from "./personal-access.js";

/** @import { Genie, Person } from "../../types.js" */

/**
 * Returns a person's direct access to the Genie, and throws if they have none that is live.
 * @param {Person | null} person
 * @param {Person} listed The same person as the list showed them.
 */
function liveAccess(person, listed) {
  const way = person && personalWay(person);
  return required(way && !hasPassed(way.expires_at) ? way : null, noPersonalAccess(listed));
}

/**
 * @param {Genie} genie
 * @param {Person} listed
 */
async function readPerson(genie, listed) {
  const person = await readRequired(queryOf(genie, listed), noPersonalAccess(listed));
  liveAccess(person, listed);
  return person;
}

/**
 * @param {Genie} genie
 * @param {Person} listed
 */
export async function copyPersonalLink(genie, listed) {
  // A known link is copied without asking the server, because browsers allow a page to write to
  // the clipboard only just after a click.
  if (listed.url) return copyLink(listed.url);
  const person = await readPerson(genie, listed);
  if (person.url) return copyLink(person.url);
  offerLink(genie, person, "Create and copy", async () => {
    const { url } = await readPerson(genie, listed);
    await copyLink(required(url, noPersonalAccess(listed)));
  });
}

/**
 * @param {Genie} genie
 * @param {Person} listed
 */
export async function resendLink(genie, listed) {
  // `resend-link` reports success even if it sends nothing, so the person is read first.
  const person = await readPerson(genie, listed);
  const notify = () => toastMail(`The link for ${person.email}`);
  if (!person.url) return offerLink(genie, person, "Create and send", notify);
  await enqueue("resend-link", { id: genie.id, email: person.email });
  await notify();
}

/**
 * @param {Genie} genie
 * @param {Person} person
 * @param {string} verb
 * @param {() => Promise<void>} done
 */
function offerLink(genie, person, verb, done) {
  const intent = new Intent("invite");
  confirmDialog({
    query: queryOf(genie, person),
    state: person,
    describe: (current) => ({
      lead: `${nameOf(person)} has no link that can be shown. A new one is mailed to ${current?.email}, and their access stays as it is, ${expiryPhrase(liveAccess(current, person).expires_at)}.`,
    }),
    title: "Create a personal link?",
    fields: [mailNotice()],
    verb,
    async submit(current) {
      const { expires_at } = liveAccess(current, person);
      const { answer } = await intent.send({ id: genie.id, emails: [current?.email], expires_at });
      if (answer.rejected.length > 0) throw new Error(answer.rejected[0].reason);
    },
    done,
  });
}
