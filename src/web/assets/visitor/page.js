// What a visitor is shown. Mail scanners run it too, so nothing is spent or sent before a click.

import { isRefusal } from "../common/api.js";
import { asideButton, showCard, showFailure, showLoading } from "../common/card.js";
import { form, submitButton } from "../common/forms.js";
import { description, terms } from "./about.js";
import { hasUnansweredTry } from "./entering.js";
import { awaitCode, awaitedAddress } from "./memory.js";
import { showAddressStep, showCodeStep } from "./proving.js";
import { showMoreTimeForm, showRequestForm } from "./request.js";

/** @import { Arrival, Proof } from "./entering.js" */
/** @import { Door } from "./proving.js" */
/**
 * What differs between the service's page and a guard's.
 * @typedef {object} Place
 * @property {boolean} isOwnPage False where it stands in for an app's page, whose fragment is the app's.
 * @property {() => string | undefined} takeToken
 * @property {(token?: string) => Promise<Arrival | "left" | undefined>} arrive
 * @property {(arrival: Arrival, proof?: Proof) => Promise<void>} goIn
 * @property {() => Node} [forThoseIn] Shown to someone who already has access.
 */

/** @type {Record<string, string>} */
const REASONS = {
  private: "This Genie is private.",
  ended: "Your access has ended.",
  invalid: "This link doesn’t work. It may have been withdrawn, or copied only in part.",
  expired: "This link has expired.",
  exhausted: "This link has been used as many times as it allows.",
};

/** @param {Place} place */
export function startPage(place) {
  async function show() {
    const token = place.takeToken();
    showLoading();
    try {
      const arrival = await place.arrive(token);
      if (!arrival) showNotFound();
      else if (arrival !== "left") await showFirstStep(place, arrival, !!token);
    } catch (error) {
      showFailure(error, show);
    }
  }
  addEventListener("hashchange", show);
  show();
}

/**
 * @param {Place} place
 * @param {Arrival} arrival
 * @param {boolean} hadLink
 */
async function showFirstStep(place, arrival, hadLink) {
  const { genie, token, link, isAllowed, wasIn } = arrival;
  const asksForTime = place.isOwnPage && /^#request\b/.test(location.hash) && !genie.is_public;
  const awaited = token && !isAllowed && awaitedAddress();
  if (asksForTime) showMoreTimeForm(genie);
  else if (link && isDeadEnd(arrival)) showRequestForm(genie, REASONS[link.state]);
  else if (awaited) await showCodeStep(doorOf(place, arrival), awaited);
  else if (token || isAllowed) showWelcome(place, arrival);
  else if (hadLink) showRequestForm(genie, REASONS.invalid);
  else showRequestForm(genie, wasIn ? REASONS.ended : REASONS.private);
}

/**
 * A used-up link still lets in someone whom it has admitted, if they can show it.
 * @param {Arrival} arrival
 */
function isDeadEnd({ genie, link, isAllowed }) {
  if (isAllowed || link?.state === "open") return false;
  return link?.state === "expired" || !(link?.require_email || hasUnansweredTry(genie));
}

/**
 * @param {Place} place
 * @param {Arrival} arrival
 * @returns {Door}
 */
function doorOf(place, arrival) {
  return {
    arrival,
    goIn: (proof) => place.goIn(arrival, proof),
    turnAway(error) {
      if (isRefusal(error, 404)) return showNotFound();
      if (!isRefusal(error, 403) || !error.reason) throw error;
      awaitCode(undefined);
      showRequestForm(arrival.genie, REASONS[error.reason]);
    },
  };
}

/**
 * @param {Place} place
 * @param {Arrival} arrival
 */
function showWelcome(place, arrival) {
  async function submit() {
    try {
      await place.goIn(arrival);
    } catch (error) {
      const door = doorOf(place, arrival);
      if (isRefusal(error, 403) && error.reason === "email_required") showAddressStep(door);
      else door.turnAway(error);
    }
  }
  const { genie, link, isAllowed } = arrival;
  const isUsedUp = !isAllowed && link?.state === "exhausted";
  showCard(
    { symbol: isUsedUp ? "lock" : "spark", title: genie.name, lead: greeting(arrival) },
    description(genie),
    terms(arrival),
    form({ buttons: [submitButton("Continue")], submit }),
    isUsedUp &&
      asideButton("Request access instead", () => showRequestForm(genie, REASONS.exhausted)),
    isAllowed && place.forThoseIn?.(),
  );
}

/** @param {Arrival} arrival */
function greeting({ genie, link, isAllowed }) {
  if (genie.is_public) return "This Genie is open to everyone.";
  if (isAllowed) return "Welcome back. You still have access.";
  if (link?.state === "exhausted") {
    const hope = link.require_email
      ? "If you came in by it before, continue with the same address."
      : "Your last try may have got through, so continue to find out.";
    return `${REASONS.exhausted} ${hope}`;
  }
  return "You’ve been invited to use this Genie.";
}

function showNotFound() {
  const lead = "It may have been renamed or deleted. Ask whoever sent you here for a new link.";
  showCard({ symbol: "search", title: "There’s no Genie here", lead });
}
