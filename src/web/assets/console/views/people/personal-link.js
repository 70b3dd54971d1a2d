// These actions copy or email one person's own link to a Genie, and offer to create a missing one.

import { callApi, write } from "../../session.js";
import { copyLink } from "../../ui/copy.js";
import { formDialog } from "../../ui/dialog.js";
import { expiryPhrase } from "../../ui/expiry.js";
import { mailNotice } from "../../ui/mail-notice.js";
import { toastMail } from "../../ui/mail-toast.js";
import { toastFailure } from "../../ui/toast.js";
import { existingAccess } from "../existing-access.js";
import { nameOf } from "./person.js";

/** @import { Genie, Grant, Person } from "../../types.js" */
/** @import { Changed } from "../../ui/list.js" */

/**
 * @param {Genie} genie
 * @param {Person} person
 * @param {Changed} changed
 */
export function copyPersonalLink(genie, person, changed) {
  if (person.url) return copyLink(person.url);
  return offerLink(genie, person, "Create and copy", async () => {
    changed();
    /** @type {{grants: Grant[]}} */
    const { grants } = await callApi("list", { id: genie.id, search: person.email, limit: 50 });
    const url = grants.find(({ email }) => email === person.email)?.url;
    if (url) await copyLink(url);
  });
}

/**
 * @param {Genie} genie
 * @param {Person} person
 * @param {Changed} changed
 */
export async function resendLink(genie, person, changed) {
  const notify = () => toastMail(`The link for ${person.email}`);
  if (!person.url) {
    return offerLink(genie, person, "Create and send", () => {
      changed();
      return notify();
    });
  }
  // `resend-link` reports success even if it sends nothing, so the person's access is checked
  // first.
  await fetchPersonalAccess(genie, person);
  await write("resend-link", { id: genie.id, email: person.email });
  await notify();
}

/**
 * @param {Genie} genie
 * @param {Person} person
 * @param {string} verb
 * @param {() => Promise<void>} created
 */
async function offerLink(genie, person, verb, created) {
  const { email, expires_at } = await fetchPersonalAccess(genie, person);
  formDialog({
    title: "Create a personal link?",
    lead: `${nameOf(person)} was added without a link. The new one is mailed to ${email}, and their access stays as it is, ${expiryPhrase(expires_at)}.`,
    fields: [mailNotice()],
    verb,
    submit: () => write("invite", { id: genie.id, emails: [email], expires_at }),
    done: () => created().catch(toastFailure),
  });
}

/**
 * Fetches `person`'s direct access to the Genie (not through a share link), and throws if there is
 * none. It asks the API, as their access may have changed since the `person` object was loaded.
 * @param {Genie} genie
 * @param {Person} person
 */
async function fetchPersonalAccess(genie, person) {
  const access = (await existingAccess(genie, [String(person.email)])).get(person.email);
  if (access && access.kind !== "link") return access;
  throw new Error(`${nameOf(person)} no longer has personal access.`);
}
