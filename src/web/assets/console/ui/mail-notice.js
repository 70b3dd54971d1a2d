// Stands wherever the console promises mail, and is empty while mail is being sent.

import { h } from "../../common/dom.js";
import { noticeOfMail, readMailStatus } from "../../common/mail.js";

/** @param {string} [consequence] What it means in this place. */
export function mailNotice(consequence = "copy links from People and pass them on yourself") {
  return noticeOfMail(readMailStatus(), {
    off: [
      `It is only written to files on the server, so ${consequence}. To send it, restart the service with `,
      h("code", {}, "GENIE_MAIL"),
      " set to Resend or an SMTP server.",
    ],
    paused: [
      "The sending account has a fault, which a Genie’s Activity names. Waiting mail goes out by itself once that is mended.",
    ],
  });
}
