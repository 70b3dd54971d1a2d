// These forms let a visitor ask the Genie's owner for access, or for an extension of their access.

import { asideButton, showCard } from "../common/card.js";
import { h } from "../common/dom.js";
import { emailInput, field, form, submitButton } from "../common/forms.js";
import { description } from "./about.js";
import { call } from "./calls.js";
import { mailNotice, mailStatus } from "./mail.js";
import { showResendForm } from "./resend.js";

/** @import { Balance } from "./balance.js" */
/** @import { Genie } from "./entering.js" */

/**
 * @param {Genie} genie
 * @param {string} why A sentence that tells the visitor why they don't have access.
 * @param {{email?: string, backButton?: Node}} [earlier] The address typed on the previous screen,
 *   and a button that returns there.
 */
export function showRequestForm(genie, why, earlier = {}) {
  const email = emailInput(earlier.email);
  const back = () => showRequestForm(genie, why, { ...earlier, email: email.value });
  showCard(
    { symbol: "lock", title: genie.name, lead: `${why} You can ask the owner for access.` },
    description(genie),
    requestForm(genie, email, "Request access"),
    earlier.backButton,
    asideButton("Send me my link again", () => showResendForm(genie, email.value, back)),
  );
}

/**
 * Shows the form that an expiry warning links to, as does an app that has too little left to answer.
 * @param {Genie} genie
 * @param {Balance | null} [balance]
 */
export function showExtensionForm(genie, balance) {
  const hasLimit = typeof balance?.remaining === "number";
  const question = hasLimit ? `Need more ${balance.unit}, or more time?` : "Need it for longer?";
  const lead = `${question} Ask the owner, with the address that your access is for.`;
  showCard(
    { symbol: "clock", title: genie.name, lead },
    requestForm(genie, emailInput(), hasLimit ? "Ask for more" : "Ask for more time"),
  );
}

/**
 * Builds the form with which a visitor who has used up their own limit asks the owner to raise it.
 * @param {Genie} genie
 */
export const askForMoreForm = (genie) => requestForm(genie, emailInput(), "Ask for more");

/**
 * @param {Genie} genie
 * @param {HTMLInputElement} email
 * @param {string} verb
 */
function requestForm(genie, email, verb) {
  const message = h("textarea", { rows: 3, maxlength: 2000 });

  async function submit() {
    await call("request-access", { id: genie.id, email: email.value, message: message.value });
    const lead =
      (await mailStatus()) === "sending"
        ? `If the owner of ${genie.name} approves, a link will be mailed to ${email.value}.`
        : `The owner of ${genie.name} will see it when they next open their console.`;
    showCard({ symbol: "mail", title: "Request sent", lead }, mailNotice("link"));
  }
  return form({
    fields: [field("Email address", email), field("Message (optional)", message)],
    buttons: [submitButton(verb)],
    submit,
  });
}
