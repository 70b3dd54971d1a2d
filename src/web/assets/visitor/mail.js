// What a visitor is told when the mail that they need won't come.

import { noticeOfMail, readMailStatus } from "../common/mail.js";

/** @import { MailStatus } from "../common/mail.js" */

const FRESH_FOR_MS = 60_000;

/** @type {{status: Promise<MailStatus>, until: number} | undefined} */
let known;

/** Kept from step to step, to spare the rate limit that everyone at one IP address shares. */
export function mailStatus() {
  if (!known || known.until < Date.now()) {
    known = { status: readMailStatus(), until: Date.now() + FRESH_FOR_MS };
  }
  return known.status;
}

/** @param {"code" | "link"} awaited */
export function mailNotice(awaited) {
  const remedy = "Tell the owner of this Genie, who can give you a link another way.";
  return noticeOfMail(mailStatus(), {
    off: [`No ${awaited} will reach your inbox. ${remedy}`],
    paused: [`No ${awaited} will reach your inbox until that is mended. ${remedy}`],
  });
}
