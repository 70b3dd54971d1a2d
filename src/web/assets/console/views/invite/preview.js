// This preview lets a Genie's owner review and choose which email addresses will be invited.

import { fill, h } from "../../../common/dom.js";
import { explain } from "../../../common/explain.js";
import { choice } from "../../../common/forms.js";
import { watch } from "../../store.js";
import { redraw } from "../../ui/live.js";
import { listNotice } from "../../ui/roll.js";
import { count, countPeople } from "../../words.js";
import { changeInWords, standingQuery } from "../existing-access.js";

/** @import { Genie } from "../../types.js" */
/** @import { Standing } from "../existing-access.js" */
/** @import { ParsedAddresses, State } from "./reader.js" */

const CHOOSE_A_COLUMN = "More than one column could be meant. Choose the one to invite, above.";

/**
 * @param {Genie} genie
 * @param {() => string | null} expiry
 */
export function invitePreview(genie, expiry) {
  const element = h("div", { class: "preview" });
  const [invited, existing, blocked] = [1, 2, 3].map(() => h("div", { class: "live" }));
  const invitesAgain = h("input", { type: "checkbox", onchange: update });
  const again = choice("Invite those who have access too", invitesAgain);
  const unblocks = h("input", { type: "checkbox", onchange: update });
  const unblocking = choice("Unblock and invite them", unblocks);
  /** @type {ParsedAddresses | undefined} */
  let parsed;
  /**
   * These are the addresses that the owner has chosen to leave out, kept when the list is read again.
   * @type {Set<string>}
   */
  const leftOut = new Set();
  /** @type {{addresses: string[], box: HTMLInputElement}[]} */
  let flagged = [];
  let stopWatching = () => {};

  const needsColumn = () =>
    parsed?.column === null && parsed.columns.length > 0 && parsed.addresses.length === 0;

  /** Returns the addresses that were read, without those that the owner has left out. */
  function wanted() {
    const unwanted = new Set(
      flagged.flatMap(({ addresses, box }) => (box.checked ? addresses : [])),
    );
    return parsed?.addresses.filter((address) => !unwanted.has(address)) ?? [];
  }

  /**
   * Returns whether `address` is to be skipped because it already has access or is blocked. The
   * checkboxes to invite again and to unblock override that, but only for addresses that the
   * preview lists as having access or as blocked.
   * @param {string} address
   * @param {Standing} standing
   */
  function leavesAlone(address, { existing, blocked }) {
    const listed = parsed?.standing;
    if (blocked.has(address) && !(unblocks.checked && listed?.blocked.has(address))) return true;
    return existing.has(address) && !(invitesAgain.checked && listed?.existing.has(address));
  }

  function addresses() {
    const standing = parsed?.standing;
    return standing ? wanted().filter((address) => !leavesAlone(address, standing)) : [];
  }

  function update() {
    const chosen = addresses();
    const title = `${countPeople(chosen.length)} will be invited`;
    redraw(invited, listNotice(chosen.length > 0 ? "good" : "neutral", title, chosen));

    const present = wanted().flatMap((address) => parsed?.standing.existing.get(address) ?? []);
    const fate = invitesAgain.checked ? "invited again" : "left alone. If invited again:";
    const heading = `${count(present.length, "has", "have")} access already, and will be ${fate}`;
    const lines = present.map((access) => changeInWords(access, expiry()));
    const tone = invitesAgain.checked ? "warning" : "neutral";
    redraw(existing, present.length > 0 && listNotice(tone, heading, lines));
    again.hidden = present.length === 0;

    const barred = wanted().filter((address) => parsed?.standing.blocked.has(address));
    const outcome = `${count(barred.length, "is", "are")} blocked, and will be ${unblocks.checked ? "unblocked" : "left out"}`;
    redraw(blocked, barred.length > 0 && listNotice("warning", outcome, barred));
    unblocking.hidden = barred.length === 0;
  }

  /** @param {ParsedAddresses["warnings"][number]} warning */
  function warningNotice({ message, addresses }) {
    const checked = addresses.some((address) => leftOut.has(address));
    const box = h("input", { type: "checkbox", checked, onchange });
    flagged.push({ addresses, box });

    function onchange() {
      for (const address of addresses) leftOut[box.checked ? "add" : "delete"](address);
      update();
    }
    const label = `Leave out ${addresses.length === 1 ? "this address" : `these ${addresses.length.toLocaleString()}`}`;
    return listNotice("warning", message, addresses, addresses.length > 0 && choice(label, box));
  }

  /** @param {State} state */
  function show(state) {
    stopWatching();
    parsed = state.parsed;
    flagged = [];
    invitesAgain.checked = unblocks.checked = false;
    if (!parsed) return fill(element, placeholder(state));
    if (needsColumn()) return fill(element, listNotice("warning", CHOOSE_A_COLUMN, []));
    const { skipped, warnings } = parsed;
    const faults = skipped.map(({ row, text, reason }) => `Row ${row}, “${text}”: ${reason}`);
    fill(
      element,
      invited,
      ...warnings.map(warningNotice),
      faults.length > 0 &&
        listNotice("warning", `${count(faults.length, "row")} will be skipped`, faults),
      existing,
      again,
      blocked,
      unblocking,
    );
    update();
    const query = standingQuery(genie, parsed.addresses);
    stopWatching = watch(element, query, onStanding, parsed.standing);
  }

  /** @param {{value: Standing} | {error: unknown}} result */
  function onStanding(result) {
    if (!parsed || "error" in result) return;
    parsed.standing = result.value;
    update();
  }

  function needsReview() {
    if (!parsed) return true;
    const { warnings, skipped, standing } = parsed;
    return warnings.length + skipped.length + standing.existing.size + standing.blocked.size > 0;
  }

  function whyNobody() {
    if (needsColumn()) return CHOOSE_A_COLUMN;
    if (wanted().length === 0) return "Add at least one email address.";
    return unblocking.hidden
      ? "They all have access already."
      : "They are all blocked or have access.";
  }

  return { element, show, update, addresses, leavesAlone, needsReview, whyNobody };
}

/** @param {State} state */
function placeholder({ isReading, error }) {
  if (isReading) return h("p", { class: "notice", role: "status" }, "Reading…");
  return Boolean(error) && h("p", { class: "notice danger", role: "alert" }, explain(error));
}
