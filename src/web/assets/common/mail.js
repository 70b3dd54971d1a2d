// This module finds out whether this service is sending email, so pages can warn when it isn't.

import { call } from "./api.js";
import { fill, h } from "./dom.js";

/** @import { Child } from "./dom.js" */
/** @typedef {"sending" | "paused" | "off"} MailStatus */
/** @typedef {{off: Child[], paused: Child[]}} Advice */

const HEADLINES = { off: "Mail isn’t being sent. ", paused: "Mail is paused. " };

/** @returns {Promise<MailStatus>} */
export async function readMailStatus() {
  try {
    return (await call("get-mail-status")).mail;
  } catch {
    // A failed status call is ignored, because the page's other API calls will report any outage.
    return "sending";
  }
}

/**
 * Returns the contents of a warning that email is off or paused, or an empty array if email works.
 * @param {MailStatus} status
 * @param {Advice} advice
 */
export function mailWarning(status, advice) {
  return status === "sending" ? [] : [h("strong", {}, HEADLINES[status]), ...advice[status]];
}

/**
 * Builds a notice that warns if email is off or paused. It stays empty and hidden if email works.
 * @param {MailStatus | Promise<MailStatus>} status
 * @param {Advice} advice
 */
export function mailStatusNotice(status, advice) {
  const notice = h("p", { class: "notice warning", role: "status" });
  Promise.resolve(status).then((mail) => fill(notice, ...mailWarning(mail, advice)));
  return notice;
}

/**
 * Returns the heading to show after the user asks for an email, given whether mail is being sent.
 * @param {MailStatus} status
 */
export const mailSentTitle = (status) =>
  ({ sending: "Check your mail", paused: "Your mail is held up", off: "No mail was sent" })[status];
