// What a visitor is shown. Mail scanners run it too, so nothing is spent before a click.

import { isRefusal } from "../common/api.js";
import { showCard, showFailure, showLoading } from "../common/card.js";
import { form, submitButton } from "../common/forms.js";
import { showRequestForm } from "./request.js";

/** @import { Arrival } from "./entering.js" */
/**
 * What differs between the service's page and a guard's.
 * @typedef {object} Place
 * @property {() => string | undefined} takeToken
 * @property {(token?: string) => Promise<Arrival | "left" | undefined>} arrive
 * @property {(arrival: Arrival) => Promise<void>} goIn
 * @property {() => Node} [forThoseIn] Shown to someone who already has access.
 */

/** @param {Place} place */
export function startPage(place) {
  async function show() {
    const token = place.takeToken();
    showLoading();
    try {
      const arrival = await place.arrive(token);
      if (arrival === "left") return;
      if (!arrival) showNotFound();
      else if (arrival.token || arrival.isAllowed) showWelcome(place, arrival);
      else if (token) showRequestForm(arrival.genie, "invalid");
      else showRequestForm(arrival.genie, arrival.wasIn ? "ended" : "private");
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
 */
function showWelcome(place, arrival) {
  async function submit() {
    try {
      await place.goIn(arrival);
    } catch (error) {
      if (isRefusal(error, 404)) showNotFound();
      else if (isRefusal(error, 403) && error.reason) showRequestForm(arrival.genie, error.reason);
      else throw error;
    }
  }
  showCard(
    { symbol: "spark", title: arrival.genie.name, lead: greeting(arrival) },
    form({ buttons: [submitButton("Continue")], submit }),
    arrival.isAllowed && place.forThoseIn?.(),
  );
}

/** @param {Arrival} arrival */
function greeting({ genie, isAllowed }) {
  if (genie.is_public) return "This Genie is open to everyone.";
  if (isAllowed) return "Welcome back. You still have access.";
  return "You’ve been invited to use this Genie.";
}

function showNotFound() {
  const lead = "It may have been renamed or deleted. Ask whoever sent you here for a new link.";
  showCard({ symbol: "search", title: "There’s no Genie here", lead });
}
