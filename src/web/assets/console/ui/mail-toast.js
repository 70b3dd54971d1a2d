import { readMailStatus } from "../../common/mail.js";
import { toast, toastFailure } from "./toast.js";

/**
 * Says what became of a mail that has just been queued.
 * @param {string} what Such as "The link for ada@example.com".
 */
export async function toastMail(what) {
  const mail = await readMailStatus();
  if (mail === "off") toastFailure(`${what} was only written to a file, as mail isn’t being sent.`);
  else if (mail === "paused") toastFailure(`${what} is waiting, as mail is paused.`);
  else toast(`${what} is queued for mailing`);
}
