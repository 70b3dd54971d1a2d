// The two steps of a link that asks who you are: an address, then the code that is mailed to it.

import { isRefusal } from "../common/api.js";
import { asideButton, showCard } from "../common/card.js";
import { h } from "../common/dom.js";
import { emailInput, field, form, submitButton } from "../common/forms.js";
import { afterMailing } from "../common/mail.js";
import { call } from "./calls.js";
import { mailNotice, mailStatus } from "./mail.js";
import { awaitCode } from "./memory.js";
import { WRONG_CODE } from "./refusals.js";
import { showRequestForm } from "./request.js";

/** @import { Arrival, Proof } from "./entering.js" */
/**
 * @typedef {object} Door
 * @property {Arrival} arrival
 * @property {(proof: Proof) => Promise<void>} goIn
 * @property {(error: unknown) => void} turnAway Shows why a link is dead, and throws any other error.
 */

/** @param {Door} door */
export function showAddressStep(door) {
  awaitCode(undefined);
  const email = emailInput();
  const lead = "This link asks who you are. You confirm your address with a mailed code.";
  showCard(
    { symbol: "mail", title: door.arrival.genie.name, lead },
    mailNotice("code"),
    form({
      fields: [field("Email address", email, "The owner of this Genie will see it.")],
      buttons: [submitButton("Send me a code")],
      submit: () => sendCode(door, email.value.trim(), "a code"),
    }),
  );
}

/**
 * @param {Door} door
 * @param {string} email
 * @param {string} mailed What the next step calls the code.
 */
async function sendCode(door, email, mailed) {
  const { genie, token } = door.arrival;
  try {
    await call("request-code", { id: genie.id, token, email });
    awaitCode(email);
    await showCodeStep(door, email, mailed);
  } catch (error) {
    refuse(door, email, error);
  }
}

/**
 * @param {Door} door
 * @param {string} email
 */
export async function showCodeStep(door, email, mailed = "a code") {
  // No `maxlength`, which would cut a code that is pasted with spaces.
  const code = h("input", {
    class: "code",
    required: true,
    inputmode: "numeric",
    autocomplete: "one-time-code",
  });

  async function submit() {
    const digits = code.value.normalize("NFKC").replace(/\D/g, "");
    if (digits.length !== 6) throw new Error("Enter the six digits from the mail.");
    try {
      await door.goIn({ email, code: digits });
    } catch (error) {
      if (!isRefusal(error, 403) || error.reason !== "email_required") {
        return refuse(door, email, error);
      }
      code.select();
      throw new Error(WRONG_CODE);
    }
  }

  const mail = await mailStatus();
  const deed = mail === "sending" ? `mailed ${mailed} to` : `made ${mailed} for`;
  const lead = `We’ve ${deed} ${email}. It works for 10 minutes.`;
  showCard(
    { symbol: "mail", title: afterMailing(mail), lead },
    mailNotice("code"),
    form({ fields: [field("Six-digit code", code)], buttons: [submitButton("Continue")], submit }),
    form({
      buttons: [submitButton("Send a new code", "plain")],
      submit: () => sendCode(door, email, "a new code"),
    }),
    anotherAddress(door),
  );
}

/** @param {Door} door */
const anotherAddress = (door) => asideButton("Use another address", () => showAddressStep(door));

/**
 * @param {Door} door
 * @param {string} email
 * @param {unknown} error
 */
function refuse(door, email, error) {
  if (!isRefusal(error, 403) || error.reason !== "email_not_allowed") return door.turnAway(error);
  showRequestForm(door.arrival.genie, error.message, { email, wayBack: anotherAddress(door) });
}
