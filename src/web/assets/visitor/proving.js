// These screens verify a visitor's email: they ask for the address, then for the code sent to it.

import { isRefusal } from "../common/api.js";
import { asideButton, showCard } from "../common/card.js";
import { h } from "../common/dom.js";
import { emailInput, field, form, submitButton } from "../common/forms.js";
import { mailSentTitle } from "../common/mail.js";
import { call } from "./calls.js";
import { mailNotice, mailStatus } from "./mail.js";
import { awaitCode, forgetAwaitedCode } from "./memory.js";
import { WRONG_CODE } from "./refusals.js";
import { showRequestForm } from "./request.js";

/** @import { VisitorState, Proof } from "./entering.js" */
/**
 * @typedef {object} EntryFlow
 * @property {VisitorState} visitor
 * @property {(proof: Proof) => Promise<void>} goIn
 * @property {(error: unknown) => void} showRefusal Shows the visitor why their link was refused,
 *   and rethrows any other kind of error, such as a refusal of only their address.
 */

const NOT_FOR_ADDRESS = "This link is not for that address.";
const ANY_OF = new Intl.ListFormat("en", { type: "disjunction" });

/** @param {EntryFlow} flow */
export function showAddressStep(flow) {
  const { genie, link } = flow.visitor;
  forgetAwaitedCode(genie.id);
  const email = emailInput();
  const rule = link?.domains?.length
    ? `This link is for addresses at ${ANY_OF.format(link.domains)}.`
    : "This link asks who you are.";
  const askInstead = asideButton("Request access instead", () =>
    showRequestForm(genie, NOT_FOR_ADDRESS, {
      email: email.value,
      backButton: anotherAddress(flow),
    }),
  );
  askInstead.hidden = true;

  // A refused address stays in its field, because it is most often a mistake to be corrected.
  async function submit() {
    try {
      await sendCode(flow, email.value.trim(), "a code");
    } catch (error) {
      if (isRefusal(error, 403)) askInstead.hidden = false;
      throw error;
    }
  }
  showCard(
    {
      symbol: "mail",
      title: genie.name,
      lead: `${rule} You confirm your address with a mailed code.`,
    },
    mailNotice("code"),
    form({
      fields: [field("Email address", email, "The owner of this Genie will see it.")],
      buttons: [submitButton("Send me a code")],
      submit,
    }),
    askInstead,
    asideButton("I already have a code", () => {
      if (email.reportValidity()) showCodeStep(flow, email.value.trim());
    }),
  );
}

/**
 * @param {EntryFlow} flow
 * @param {string} email
 * @param {string} mailed How the next screen refers to the code: "a code" or "a new code".
 */
async function sendCode(flow, email, mailed) {
  const { genie, token } = flow.visitor;
  try {
    await call("request-code", { id: genie.id, token, email });
    awaitCode(flow.visitor, email);
    await showCodeStep(flow, email, mailed);
  } catch (error) {
    flow.showRefusal(error);
  }
}

/**
 * @param {EntryFlow} flow
 * @param {string} email
 * @param {string} [mailed] How to refer to the code, if this browser is known to have asked for it.
 */
export async function showCodeStep(flow, email, mailed) {
  // There is no `maxlength`, as it would truncate an emailed verification code pasted with spaces.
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
      await flow.goIn({ email, code: digits });
    } catch (error) {
      if (!isRefusal(error, 403) || error.reason !== "email_required") {
        return flow.showRefusal(error);
      }
      code.select();
      throw new Error(WRONG_CODE);
    }
  }

  const mail = await mailStatus();
  const phrase = mail === "sending" ? `mailed ${mailed} to` : `made ${mailed} for`;
  const lead = mailed
    ? `We’ve ${phrase} ${email}. It works for 10 minutes.`
    : `Enter the code that was mailed to ${email}. A code works for 10 minutes.`;
  showCard(
    { symbol: "mail", title: mailSentTitle(mail), lead },
    mailNotice("code"),
    form({ fields: [field("Six-digit code", code)], buttons: [submitButton("Continue")], submit }),
    form({
      buttons: [submitButton("Send a new code", "plain")],
      submit: () => sendCode(flow, email, "a new code"),
    }),
    anotherAddress(flow),
  );
}

/** @param {EntryFlow} flow */
const anotherAddress = (flow) => asideButton("Use another address", () => showAddressStep(flow));
