// These dialogs let a Genie's owner approve requests for access, singly or in bulk.

import { fill, h } from "../../../common/dom.js";
import { choice } from "../../../common/forms.js";
import { write } from "../../session.js";
import { allowanceField } from "../../ui/allowance.js";
import { runForEach } from "../../ui/bulk.js";
import { formDialog } from "../../ui/dialog.js";
import { expiryField, outlasts } from "../../ui/expiry.js";
import { mailNotice } from "../../ui/mail-notice.js";
import { listNotice } from "../../ui/roll.js";
import { count } from "../../words.js";
import { changeInWords, existingAccess } from "../existing-access.js";

/** @import { AccessRequest, Allowance, ExistingAccess, Genie } from "../../types.js" */
/** @import { Changed } from "../../ui/list.js" */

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
 * @param {Changed} changed
 */
export async function approve(genie, request, changed) {
  const { email } = request;
  const access = (await existingAccess(genie, [email])).get(email);
  const expiry = expiryField(access?.expires_at, { onChange: preview });
  const allowance = allowanceField(genie, "unknown");
  const effect = h("p", { class: "notice accent", role: "status" });

  function preview() {
    fill(effect, access && changeInWords(access, expiry.value()));
  }

  preview();
  formDialog({
    title: "Approve this request",
    lead: `${email} gets a personal link by mail.`,
    fields: [mailNotice(), expiry.element, effect, allowance.element],
    verb: "Approve",
    submit: () => sendApproval(request, expiry.value(), allowance.values()),
    done: () => changed(`Approved ${email}`),
  });
}

/**
 * @param {Genie} genie
 * @param {AccessRequest[]} requests
 * @param {Changed} changed
 */
export async function approveMany(genie, requests, changed) {
  const addresses = requests.map(({ email }) => email);
  const existing = await existingAccess(genie, addresses);
  const expiry = expiryField(null, { onChange: preview });
  const allowance = allowanceField(genie, "unknown");
  const extendsToo = h("input", { type: "checkbox", onchange: preview });
  const effects = h("div", { class: "preview" });

  /** @param {ExistingAccess | undefined} access */
  function expiryFor(access) {
    const isHeldBack = access && !extendsToo.checked && outlasts(expiry.value(), access.expires_at);
    return isHeldBack ? access.expires_at : expiry.value();
  }

  function preview() {
    const title = `${count(existing.size, "has", "have")} access already`;
    const lines = [...existing.values()].map((access) => changeInWords(access, expiryFor(access)));
    fill(effects, existing.size > 0 && listNotice("warning", title, lines));
  }

  preview();
  formDialog({
    title: `Approve ${count(requests.length, "request")}`,
    lead: "Each gets a personal link by mail.",
    fields: [
      mailNotice(),
      expiry.element,
      effects,
      existing.size > 0 && choice("Extend those who have access too", extendsToo),
      allowance.element,
    ],
    verb: "Approve",
    submit: async () => {},
    done: () =>
      runForEach({
        title: "Approving requests",
        rows: requests,
        nameOf: ({ email }) => email,
        act: (request) =>
          sendApproval(request, expiryFor(existing.get(request.email)), allowance.values()),
        summary: (done) => `Approved ${count(done, "request")}`,
        changed,
      }),
  });
}
