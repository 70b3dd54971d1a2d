// These dialogs let a Genie's owner set a new expiry for one person's access, such as an invitation.

import { fill, h } from "../../../common/dom.js";
import { required } from "../../queries.js";
import { runForEach } from "../../ui/bulk.js";
import { formDialog } from "../../ui/dialog.js";
import { expiryField, expiryPhrase, outlasts } from "../../ui/expiry.js";
import { listNotice } from "../../ui/roll.js";
import { countPeople } from "../../words.js";
import { nameOf, personalWay, queryOf } from "./person.js";
import { editPersonalAccess, noPersonalAccess, updatePersonalAccess } from "./personal-access.js";

/** @import { Genie, Person } from "../../types.js" */

/** @param {Person} person */
const expiryOf = (person) => personalWay(person)?.expires_at ?? null;

/**
 * @param {Genie} genie
 * @param {Person} listed
 */
export function changeExpiry(genie, listed) {
  return editPersonalAccess(genie, listed, (person) => ({
    title: "Change expiry",
    lead: `${nameOf(person)} isn’t mailed about this, and needs no new link.`,
    field: expiryField(),
    success: "Expiry saved",
  }));
}

/**
 * @param {Genie} genie
 * @param {Person[]} selected
 * @param {(people: Person[]) => void} onFinished
 */
export function extendMany(genie, selected, onFinished) {
  const expiry = expiryField({ days: 30, onChange: preview });
  const effects = h("div", { class: "preview" });
  const personal = selected.filter(personalWay);
  const byLink = selected.filter((person) => !personalWay(person));
  const gains = (/** @type {Person} */ person) => outlasts(expiry.value(), expiryOf(person));

  function preview() {
    const gaining = personal.filter(gains);
    const keeping = personal.filter((person) => !gains(person));
    const outcome = `${countPeople(gaining.length)} will have access ${expiryPhrase(expiry.value())}`;
    fill(
      effects,
      gaining.length > 0 && listNotice("good", outcome, gaining.map(nameOf)),
      keeping.length > 0 &&
        listNotice(
          "neutral",
          `${countPeople(keeping.length)} will keep access that lasts as long or longer`,
          keeping.map(nameOf),
        ),
      byLink.length > 0 &&
        listNotice(
          "warning",
          `${countPeople(byLink.length)} can’t be extended: their access ends with a shared link`,
          byLink.map((person) => `${nameOf(person)}: “${person.ways[0].label}”`),
          h("p", {}, "Change that link’s expiry under Links, or invite them."),
        ),
    );
  }

  /**
   * Reads a person again just before extending them, so that an extension which was made elsewhere
   * meanwhile isn't cut short. Returns false if the chosen expiry gives them no more time.
   * @param {Person} listed
   */
  async function extend(listed) {
    const person = required(await queryOf(genie, listed).read(), noPersonalAccess(listed));
    required(personalWay(person), noPersonalAccess(listed));
    return gains(person) && updatePersonalAccess(genie, person, expiry.values());
  }

  async function submit() {
    if (!personal.some(gains)) throw new Error("That would give nobody more time.");
  }

  preview();
  formDialog({
    title: "Extend access",
    lead: "Nobody’s access is shortened, and nobody is mailed. Links that have lapsed work again.",
    fields: [expiry.element, effects],
    verb: "Extend access",
    submit,
    done: () =>
      runForEach({
        title: "Extending access",
        rows: personal,
        nameOf,
        act: extend,
        whyUnchanged: "already had as long or longer",
        summary: (done) => `Extended ${countPeople(done)}`,
        onFinished: (done) => onFinished([...done, ...byLink]),
      }),
  });
}
