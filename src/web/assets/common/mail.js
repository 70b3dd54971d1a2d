// Whether a promise of mail would be kept.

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
    // The page's own calls report an outage.
    return "sending";
  }
}

/**
 * Empty, and so hidden, while mail is being sent.
 * @param {MailStatus | Promise<MailStatus>} status
 * @param {Advice} advice
 */
export function noticeOfMail(status, advice) {
  const notice = h("p", { class: "notice warning", role: "status" });
  Promise.resolve(status).then((mail) => {
    if (mail !== "sending") fill(notice, h("strong", {}, HEADLINES[mail]), ...advice[mail]);
  });
  return notice;
}

/**
 * The title of the card that follows a request for mail.
 * @param {MailStatus} status
 */
export const afterMailing = (status) =>
  ({ sending: "Check your mail", paused: "Your mail is held up", off: "No mail was sent" })[status];
