// Views that send email use these helpers to say when sending email is off or paused.

import { h } from "../../common/dom.js";
import { mailWarning, readMailStatus } from "../../common/mail.js";
import { MAIL_QUERY } from "../queries.js";
import { watch } from "../store.js";
import { redraw } from "./live.js";
import { toast, toastFailure } from "./toast.js";

/**
 * Builds a warning that is hidden while email works.
 * @param {string} [consequence] The clause that follows "so" in the warning that email is off.
 */
export function mailNotice(consequence = "copy links from People and pass them on yourself") {
  const notice = h("p", { class: "notice warning", role: "status" });
  const advice = () => ({
    off: [
      `It is only written to files on the server, so ${consequence}. To send it, restart the service with `,
      h("code", {}, "GENIE_MAIL"),
      " set to Resend or an SMTP server.",
    ],
    paused: [
      "The sending account has a fault, which a Genie’s Activity names. Waiting mail goes out by itself once that is mended.",
    ],
  });
  watch(notice, MAIL_QUERY, (result) => {
    if ("value" in result) redraw(notice, ...mailWarning(result.value.mail, advice()));
  });
  return notice;
}

/**
 * Shows a toast that says whether this service will really send an email that was just queued.
 * @param {string} what The subject of the toast's sentence, such as "The link for ada@example.com".
 */
export async function toastMail(what) {
  const mail = await readMailStatus();
  if (mail === "off") toastFailure(`${what} was only written to a file, as mail isn’t being sent.`);
  else if (mail === "paused") toastFailure(`${what} is waiting, as mail is paused.`);
  else toast(`${what} is queued for mailing`);
}
