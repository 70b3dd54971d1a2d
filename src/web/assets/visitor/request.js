// What a visitor sees when they can't come in: why, and a way to ask.

import { call } from "../common/api.js";
import { showCard } from "../common/card.js";
import { h } from "../common/dom.js";
import { emailInput, field, form, submitButton } from "../common/forms.js";

/** @import { Genie } from "./entering.js" */

/** @type {Record<string, string>} */
const REASONS = {
  private: "This Genie is private.",
  ended: "Your access has ended.",
  invalid: "This link doesn’t work. It may have been withdrawn, or copied only in part.",
  expired: "This link has expired.",
  exhausted: "This link has been used as many times as it allows.",
};

/**
 * @param {Genie} genie
 * @param {string} reason
 */
export function showRequestForm(genie, reason) {
  const email = emailInput();
  const message = h("textarea", { rows: 3, maxlength: 2000 });

  async function submit() {
    await call("request-access", { id: genie.id, email: email.value, message: message.value });
    const lead = `If the owner of ${genie.name} approves, a link will be mailed to ${email.value}.`;
    showCard({ symbol: "mail", title: "Request sent", lead });
  }

  showCard(
    {
      symbol: "lock",
      title: genie.name,
      lead: `${REASONS[reason]} You can ask the owner for access.`,
    },
    form({
      fields: [field("Email address", email), field("Message (optional)", message)],
      buttons: [submitButton("Request access")],
      submit,
    }),
  );
}
