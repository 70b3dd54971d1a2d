// These dialogs let a Genie's owner set a new expiry for one person's access, such as an invitation.

import { fill, h } from "../../../common/dom.js";
import { runForEach } from "../../ui/bulk.js";
import { formDialog } from "../../ui/dialog.js";
import { expiryField, expiryPhrase, outlasts } from "../../ui/expiry.js";
import { listNotice } from "../../ui/roll.js";
import { countPeople } from "../../words.js";
import { existingAccess } from "../existing-access.js";
import { nameOf, personalWay } from "./person.js";
import { updatePersonalAccess } from "./personal-access.js";

/** @import { Genie, Person } from "../../types.js" */
/** @import { Changed } from "../../ui/list.js" */

/** @param {Person} person */
const expiryOf = (person) => personalWay(person)?.expires_at ?? null;

/**
 * @param {Genie} genie
 * @param {Person} person
 * @param {Changed} changed
 */
export function changeExpiry(genie, person, changed) {
  const expiry = expiryField(expiryOf(person));
  formDialog({
    title: "Change expiry",
    lead: `${nameOf(person)} isn’t mailed about this, and needs no new link.`,
    fields: [expiry.element],
    verb: "Save",
    submit: () => updatePersonalAccess(genie, person, { expires_at: expiry.value() }),
    done: () => changed("Expiry saved"),
  });
}

/**
 * @param {Genie} genie
 * @param {Person[]} selected
 * @param {Changed} changed
 */
export function extendMany(genie, selected, changed) {
  const expiry = expiryField(null, { days: 30, onChange: preview });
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
   * Returns the selected people whose access to the Genie the chosen expiry would lengthen. Their
   * current expiries are refetched, so that an extension made elsewhere meanwhile isn't cut short.
   */
  async function thoseWhoGain() {
    const gaining = personal.filter(gains);
    const addresses = gaining.flatMap(({ email }) => email ?? []);
    const present = await existingAccess(genie, addresses);
    const rows = gaining.filter(({ email }) => {
      const access = present.get(email);
      return !access || access.kind === "link" || outlasts(expiry.value(), access.expires_at);
    });
    if (rows.length === 0) throw new Error("That would give nobody more time.");
    return rows;
  }

  preview();
  formDialog({
    title: "Extend access",
    lead: "Nobody’s access is shortened, and nobody is mailed. Links that have lapsed work again.",
    fields: [expiry.element, effects],
    verb: "Extend access",
    submit: thoseWhoGain,
    done: (rows) =>
      runForEach({
        title: "Extending access",
        rows,
        nameOf,
        act: (person) => updatePersonalAccess(genie, person, { expires_at: expiry.value() }),
        summary: (done) => `Extended ${countPeople(done)}`,
        changed,
      }),
  });
}
