// These dialogs let a Genie's owner approve requests for access, singly or in bulk.

import { h } from "../../../common/dom.js";
import { choice } from "../../../common/forms.js";
import { readFresh } from "../../store.js";
import { allowanceField } from "../../ui/allowance.js";
import { runForEach } from "../../ui/bulk.js";
import { confirmDialog } from "../../ui/confirm.js";
import { expiryField, outlasts } from "../../ui/expiry.js";
import { mailNotice } from "../../ui/mail-notice.js";
import { listNotice } from "../../ui/roll.js";
import { toast } from "../../ui/toast.js";
import { count } from "../../words.js";
import { write } from "../../writes.js";
import { changeInWords, standingQuery } from "../existing-access.js";

/** @import { AccessRequest, Allowance, ExistingAccess, Genie } from "../../types.js" */

/**
 * @param {AccessRequest} request
 * @param {string | null} expires_at
 * @param {Allowance} allowance
 */
const sendApproval = ({ id }, expires_at, allowance) =>
  write("resolve", { requestId: id, solution: "approved", expires_at, ...allowance });

/**
 * @param {Genie} genie
 * @param {AccessRequest} request
 * @param {() => void} onAnswered
 */
export async function approve(genie, request, onAnswered) {
  const { email } = request;
  const query = standingQuery(genie, [email]);
  const state = await readFresh(query);
  const expiry = expiryField();
  const allowance = allowanceField(genie, { mayKeep: true });
  expiry.show({ expires_at: state.existing.get(email)?.expires_at ?? null });

  confirmDialog({
    query,
    state,
    describe({ existing }) {
      const access = existing.get(email);
      const notice = { class: "notice accent", role: "status" };
      const effect = access && h("p", notice, changeInWords(access, expiry.value()));
      return { lead: `${email} gets a personal link by mail.`, details: [effect] };
    },
    title: "Approve this request",
    fields: [mailNotice(), expiry.element],
    laterFields: [allowance.element],
    verb: "Approve",
    check: allowance.checkUnit,
    submit: () => sendApproval(request, expiry.value(), allowance.values()),
    done() {
      toast(`Approved ${email}`);
      onAnswered();
    },
  });
}

/**
 * @param {Genie} genie
 * @param {AccessRequest[]} requests
 * @param {(requests: AccessRequest[]) => void} onFinished
 */
export async function approveMany(genie, requests, onFinished) {
  const addresses = requests.map(({ email }) => email);
  const query = standingQuery(genie, addresses);
  const state = await readFresh(query);
  const expiry = expiryField();
  const allowance = allowanceField(genie, { mayKeep: true });
  const extendsToo = h("input", { type: "checkbox" });
  const extendsTooChoice = choice("Extend those who have access too", extendsToo);

  /**
   * These are the people whom the dialog lists as already having access. The `extendsToo` checkbox
   * applies only to them, and not to anyone who gets access later.
   */
  let listed = state.existing;

  /** @param {ExistingAccess | undefined} access */
  function expiryFor(access) {
    const mayExtend = !access || (extendsToo.checked && listed.has(access.email));
    const isHeldBack = !mayExtend && outlasts(expiry.value(), access.expires_at);
    return isHeldBack ? access.expires_at : expiry.value();
  }

  /** @param {AccessRequest} request */
  async function approveOne(request) {
    // Each person's access is read just before their turn, as approving thousands takes a while.
    const { existing } = await standingQuery(genie, [request.email]).read();
    await sendApproval(request, expiryFor(existing.get(request.email)), allowance.values());
  }

  confirmDialog({
    query,
    state,
    describe({ existing }) {
      listed = existing;
      const title = `${count(existing.size, "has", "have")} access already`;
      const lines = [...existing.values()].map((it) => changeInWords(it, expiryFor(it)));
      extendsTooChoice.hidden = existing.size === 0;
      const details = [existing.size > 0 && listNotice("warning", title, lines)];
      return { lead: "Each gets a personal link by mail.", details };
    },
    title: `Approve ${count(requests.length, "request")}`,
    fields: [mailNotice(), expiry.element],
    laterFields: [extendsTooChoice, allowance.element],
    verb: "Approve",
    check: allowance.checkUnit,
    submit: async () => {},
    done: () =>
      runForEach({
        title: "Approving requests",
        rows: requests,
        nameOf: ({ email }) => email,
        act: approveOne,
        summary: (done) => `Approved ${count(done, "request")}`,
        onFinished,
      }),
  });
}
