// Who will be invited and who won't, with the choices that decide it.

import { fill, h } from "../../../common/dom.js";
import { explain } from "../../../common/explain.js";
import { choice } from "../../../common/forms.js";
import { roll } from "../../ui/roll.js";
import { count, countPeople } from "../../words.js";
import { changeInWords } from "../existing-access.js";

/** @import { Reading, State } from "./reader.js" */

/** @param {() => string | null} expiry */
export function invitePreview(expiry) {
  const element = h("div", { class: "preview" });
  const invited = h("div");
  const existing = h("div", { class: "preview" });
  const invitesAgain = h("input", { type: "checkbox", onchange: update });
  const again = choice("Invite those who have access too", invitesAgain);
  /** @type {Reading | undefined} */
  let reading;
  /** @type {{addresses: string[], leftOut: HTMLInputElement}[]} */
  let doubts = [];

  function wanted() {
    const unwanted = new Set(
      doubts.flatMap((doubt) => (doubt.leftOut.checked ? doubt.addresses : [])),
    );
    return reading?.addresses.filter((address) => !unwanted.has(address)) ?? [];
  }

  const addresses = () =>
    wanted().filter((address) => invitesAgain.checked || !reading?.existing.has(address));

  function update() {
    const chosen = addresses();
    const title = `${countPeople(chosen.length)} will be invited`;
    fill(invited, roll(chosen.length > 0 ? "good" : "neutral", title, chosen));

    const present = wanted().flatMap((address) => reading?.existing.get(address) ?? []);
    const fate = invitesAgain.checked ? "invited again" : "left alone. If invited again:";
    const heading = `${count(present.length, "has", "have")} access already, and will be ${fate}`;
    const lines = present.map((access) => changeInWords(access, expiry()));
    const tone = invitesAgain.checked ? "warning" : "neutral";
    fill(existing, present.length > 0 && roll(tone, heading, lines));
    again.hidden = present.length === 0;
  }

  /** @param {Reading["warnings"][number]} warning */
  function warningNotice({ message, addresses }) {
    const leftOut = h("input", { type: "checkbox", onchange: update });
    doubts.push({ addresses, leftOut });
    const label = `Leave out ${addresses.length === 1 ? "this address" : `these ${addresses.length.toLocaleString()}`}`;
    return roll("warning", message, addresses, addresses.length > 0 && choice(label, leftOut));
  }

  /** @param {State} state */
  function show(state) {
    reading = state.reading;
    doubts = [];
    invitesAgain.checked = false;
    if (!reading) return fill(element, standIn(state));
    const { skipped, warnings } = reading;
    const faults = skipped.map(({ row, text, reason }) => `Row ${row}, “${text}”: ${reason}`);
    fill(
      element,
      invited,
      ...warnings.map(warningNotice),
      faults.length > 0 &&
        roll("warning", `${count(faults.length, "row")} will be skipped`, faults),
      existing,
      again,
    );
    update();
  }

  const needsALook = () =>
    !reading || reading.warnings.length + reading.skipped.length + reading.existing.size > 0;

  return { element, show, update, addresses, needsALook, hasRead: () => wanted().length > 0 };
}

/** @param {State} state */
function standIn({ isReading, error }) {
  if (isReading) return h("p", { class: "notice", role: "status" }, "Reading…");
  return Boolean(error) && h("p", { class: "notice danger", role: "alert" }, explain(error));
}
