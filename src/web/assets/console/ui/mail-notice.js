// Views that send email show this warning, which is hidden unless sending email is off or paused.

import { h } from "../../common/dom.js";
import { mailStatusNotice, readMailStatus } from "../../common/mail.js";

/** @param {string} [consequence] The clause that follows "so" in the warning that email is off. */
export function mailNotice(consequence = "copy links from People and pass them on yourself") {
  return mailStatusNotice(readMailStatus(), {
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
