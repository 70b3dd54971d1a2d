// Stands wherever the console promises mail, and is empty while mail is being sent.

import { call } from "../../common/api.js";
import { fill, h } from "../../common/dom.js";

const off = () => [
  h("strong", {}, "Mail isn’t being sent. "),
  "It is only written to files on the server, so copy links from People and pass them on yourself. To send it, restart the service with ",
  h("code", {}, "GENIE_MAIL"),
  " set to Resend or an SMTP server.",
];

const paused = () => [
  h("strong", {}, "Mail is paused. "),
  "The sending account has a fault, which a Genie’s Activity names. Waiting mail goes out by itself once that is mended.",
];

export function mailNotice() {
  const notice = h("p", { class: "notice warning", role: "status" });
  call("get-mail-status")
    .then(({ mail }) => fill(notice, ...(mail === "off" ? off() : mail === "paused" ? paused() : [])))
    // The view's own calls report an outage.
    .catch(() => {});
  return notice;
}
