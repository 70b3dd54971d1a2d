// This dialog invites people to a Genie by email, from pasted text or a file, after a preview.

import { fill, h } from "../../common/dom.js";
import { choice, field } from "../../common/forms.js";
import { write } from "../session.js";
import { allowanceField } from "../ui/allowance.js";
import { formDialog, openDialog } from "../ui/dialog.js";
import { expiryField } from "../ui/expiry.js";
import { mailNotice } from "../ui/mail-notice.js";
import { listNotice } from "../ui/roll.js";
import { count, countPeople } from "../words.js";
import { MAX_ADDRESSES_PER_CALL } from "./existing-access.js";
import { invitePreview } from "./invite/preview.js";
import { addressReader } from "./invite/reader.js";

/** @import { Genie } from "../types.js" */
/** @typedef {{email: string, reason: string}} Rejection */

/**
 * @param {Genie} genie
 * @param {(message: string) => void} invited Is called once some invitations have been sent.
 */
export function invite(genie, invited) {
  const expiry = expiryField(null, { onChange: () => preview.update() });
  const allowance = allowanceField(genie, "unknown");
  const preview = invitePreview(expiry.value);
  const reader = addressReader(genie, preview.show);
  const note = h("textarea", { rows: 2, maxlength: 2000 });
  const progress = h("p", { class: "notice", role: "status" });
  const ownAddressOnly = h("input", { type: "checkbox" });
  /**
   * The email addresses already invited are kept, so a retry after a failure emails nobody twice.
   * @type {Set<string>}
   */
  const sent = new Set();
  /** @type {Rejection[]} */
  const rejected = [];
  const summary = () => `Invited ${countPeople(sent.size - rejected.length)}`;

  async function chosenAddresses() {
    if (reader.pending()) {
      await reader.pending();
      if (preview.needsReview()) throw new Error("Check the preview above, then send.");
    }
    const addresses = preview.addresses();
    if (addresses.length > 0) return addresses;
    throw new Error(
      preview.hasRead() ? "They all have access already." : "Add at least one email address.",
    );
  }

  async function send() {
    const unsent = (await chosenAddresses()).filter((address) => !sent.has(address));
    // Closing the dialog detaches `progress` from the document, which stops further `invite` calls.
    while (unsent.length > 0 && progress.isConnected) {
      if (sent.size > 0)
        fill(progress, `${summary()}, with ${unsent.length.toLocaleString()} to go…`);
      const emails = unsent.splice(0, MAX_ADDRESSES_PER_CALL);
      const answer = await write("invite", {
        id: genie.id,
        emails,
        expires_at: expiry.value(),
        ...allowance.values(),
        message: note.value.trim() || undefined,
        // An unticked checkbox omits `require_email`, because `false` would turn off email
        // verification on the existing invitation link of someone who is invited again.
        require_email: ownAddressOnly.checked || undefined,
      }).catch(stop);
      rejected.push(...answer.rejected);
      for (const email of emails) sent.add(email);
    }
  }

  /** @param {Error} error */
  function stop(error) {
    fill(progress);
    if (sent.size === 0) throw error;
    invited(summary());
    throw new Error(`${summary()}, but not the rest. ${error.message}`);
  }

  formDialog({
    title: "Invite people",
    lead: `Each gets a personal link to ${genie.name} by mail.`,
    fields: [
      mailNotice(),
      ...reader.fields,
      preview.element,
      expiry.element,
      allowance.element,
      field("Personal note", note, "Optional. It is quoted in the mail."),
      choice(
        "Each link works only for its own address",
        ownAddressOnly,
        "They confirm it with a mailed code, so a forwarded link is useless.",
      ),
      progress,
    ],
    verb: "Send invitations",
    submit: send,
    done() {
      if (sent.size > 0) invited(summary());
      if (rejected.length > 0) showRejected(rejected);
    },
  });
}

/** @param {Rejection[]} rejected */
function showRejected(rejected) {
  const title = `${count(rejected.length, "address", "addresses")} refused`;
  const faults = rejected.map(({ email, reason }) => `${email}: ${reason}`);
  openDialog({ title: "Some weren’t invited" }, listNotice("warning", title, faults));
}
