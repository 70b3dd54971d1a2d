import { h } from "../../../common/dom.js";
import { amountInWords } from "../../amounts.js";
import { avatar, badge, iconAvatar, iconButton } from "../../ui/controls.js";
import { row } from "../../ui/row.js";
import { count, expiryInWords, hasPassed, timeAgo } from "../../words.js";
import { budgetMeter, changeAllowance, idleAllowance } from "./allowance.js";
import { changeExpiry } from "./extending.js";
import { endOfAccess, nameOf, personalWay, STATUSES, wayInWords } from "./person.js";
import { copyPersonalLink, resendLink } from "./personal-link.js";
import { revoke } from "./revoking.js";

/** @import { Genie, Person } from "../../types.js" */
/** @import { Selection } from "../../ui/selection.js" */

/**
 * @param {Genie} genie
 * @param {Person} person
 * @param {Selection<Person>} selection
 */
export function personRow(genie, person, selection) {
  const { email, user_id, ways } = person;
  const name = nameOf(person);
  const personal = personalWay(person);
  const canHaveLink = email && personal && !hasPassed(personal.expires_at);
  const otherWays = ways.length > 1 ? ` and ${count(ways.length - 1, "other way")}` : "";
  return row({
    checkbox: selection.checkbox(person, name),
    picture: email || user_id ? avatar(name) : iconAvatar("enter"),
    title: name,
    status: statusBadge(person),
    facts: [
      email !== name && email,
      wayInWords(ways[0]) + otherWays,
      expiryInWords(endOfAccess(person)),
      idleAllowance(genie, person),
    ],
    note: undeliveredMail(person),
    figures: visits(genie, person),
    actions: [
      canHaveLink && iconButton("copy", "Copy link", () => copyPersonalLink(genie, person), name),
      canHaveLink && iconButton("send", "Resend", () => resendLink(genie, person), name),
      personal && iconButton("clock", "Change expiry", () => changeExpiry(genie, person), name),
      personal &&
        iconButton("settings", "Change allowance", () => changeAllowance(genie, person), name),
      iconButton(
        "trash",
        "Revoke",
        () => revoke(genie, person, () => selection.deselect([person])),
        name,
      ),
    ],
  });
}

/** @param {Person} person */
function statusBadge({ status, budget, undelivered_mail: mail }) {
  if (status === "invited" && (mail?.error || mail?.state === "failed")) {
    return badge("Not delivered", mail.state === "failed" ? "danger" : "warning");
  }
  if (status !== "active")
    return badge(STATUSES[status], status === "lapsed" ? "danger" : "neutral");
  return budget?.remaining === 0 && badge("Used up", "warning");
}

/** @param {Person} person */
function undeliveredMail({ undelivered_mail: mail }) {
  if (!mail) return undefined;
  const fate = mail.state === "failed" ? "wasn’t delivered" : "is waiting to be sent";
  const words = `The mail with their link ${fate}${mail.error ? `: ${mail.error}` : "."}`;
  return h("p", { class: mail.state === "failed" ? "hint fault" : "hint" }, words);
}

/**
 * @param {Genie} genie
 * @param {Person} person
 */
function visits(genie, { last_seen_at, created_at, spent, spent_today, budget }) {
  const today = spent_today > 0 ? `, ${spent_today.toLocaleString()} today` : "";
  return h(
    "p",
    { class: "figures" },
    last_seen_at ? timeAgo("Seen", last_seen_at) : timeAgo("Added", created_at),
    spent > 0 && h("span", {}, `${amountInWords(spent, genie.unit)} in 30 days${today}`),
    !last_seen_at && spent === 0 && h("span", {}, "No visit on record"),
    budget && budgetMeter(genie, budget),
  );
}
