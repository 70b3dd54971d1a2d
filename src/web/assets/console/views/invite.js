// This dialog invites people to a Genie by email, from pasted text or a file, after a preview.

import { fill, h } from "../../common/dom.js";
import { choice, field } from "../../common/forms.js";
import { allowanceField } from "../ui/allowance.js";
import { formDialog, openDialog } from "../ui/dialog.js";
import { expiryField } from "../ui/expiry.js";
import { mailNotice } from "../ui/mail-notice.js";
import { listNotice } from "../ui/roll.js";
import { toast } from "../ui/toast.js";
import { count } from "../words.js";
import { MAX_ADDRESSES_PER_CALL } from "./existing-access.js";
import { invitePreview } from "./invite/preview.js";
import { addressReader } from "./invite/reader.js";
import { InvitationSender } from "./invite/sender.js";

/** @import { Genie } from "../types.js" */

/**
 * @param {Genie} genie
 * @param {() => void} onInvited Is called once some invitations have been sent.
 */
export function invite(genie, onInvited) {
  const expiry = expiryField({ onChange: () => preview.update() });
  const allowance = allowanceField(genie, { mayKeep: true });
  const preview = invitePreview(genie, expiry.value);
  const reader = addressReader(genie, preview.show);
  const note = h("textarea", { rows: 2, maxlength: 2000 });
  const progress = h("p", { class: "notice", role: "status" });
  const ownAddressOnly = h("input", { type: "checkbox" });
  const sender = new InvitationSender(genie);

  async function chosenAddresses() {
    if (reader.pending()) {
      await reader.pending();
      if (preview.needsReview()) throw new Error("Check the preview above, then send.");
    }
    const unsent = preview.addresses().filter((address) => !sender.finished.has(address));
    if (unsent.length === 0 && sender.finished.size === 0) throw new Error(preview.whyNobody());
    return unsent;
  }

  const terms = () => ({
    ...expiry.values(),
    ...allowance.values(),
    message: note.value.trim() || undefined,
    // An unticked checkbox omits `require_email`, because `false` would turn off email
    // verification on the existing invitation link of someone who is invited again.
    require_email: ownAddressOnly.checked || undefined,
  });

  /** @param {AbortSignal} cancelled */
  async function send(cancelled) {
    await sender.findOutAboutLostBatch();
    const unsent = await chosenAddresses();
    await allowance.checkUnit();
    const chosenTerms = terms();
    while (unsent.length > 0 && !cancelled.aborted) {
      const toGo = `${sender.summary()}, with ${unsent.length.toLocaleString()} to go…`;
      fill(progress, sender.invited > 0 && toGo);
      const batch = unsent.splice(0, MAX_ADDRESSES_PER_CALL);
      await sender.send(batch, chosenTerms, preview.leavesAlone, cancelled).catch(stop);
    }
    return sender.outcome(chosenTerms);
  }

  /** @param {Error} error */
  function stop(error) {
    fill(progress);
    if (sender.invited === 0) throw error;
    onInvited();
    throw new Error(`${sender.summary()} so far. ${error.message}`);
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
    done(outcome) {
      if (sender.invited > 0) {
        toast(outcome);
        onInvited();
      }
      if (sender.rejected.length + sender.leftAlone.length > 0) showUninvited(sender);
    },
  });
}

/** @param {InvitationSender} sender */
function showUninvited({ rejected, leftAlone }) {
  const refused = `${count(rejected.length, "address", "addresses")} refused`;
  const faults = rejected.map(({ email, reason }) => `${email}: ${reason}`);
  const skipped = `${leftAlone.length.toLocaleString()} left alone, as they got access or were blocked after the preview`;
  openDialog(
    { title: "Some weren’t invited" },
    rejected.length > 0 && listNotice("warning", refused, faults),
    leftAlone.length > 0 && listNotice("neutral", skipped, leftAlone),
  );
}
