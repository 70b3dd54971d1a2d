// This module turns audit events into sentences. An event may lack its email address or share link
// label, because both are removed when the data of the person concerned is erased.

import { allowanceOf, amountInWords, limitInWords } from "./amounts.js";
import { signedInProfile } from "./session.js";
import { expiryPhrase } from "./ui/expiry.js";
import { count, dateAndTime } from "./words.js";

/** @import { IconName } from "../common/icons.js" */
/** @import { Allowance, GenieEvent, Period, Unit } from "./types.js" */
/** @typedef {(facts: {actor: string, before: any, after: any, admission?: any}) => string} Sentence */

/** @param {{email?: string}} thing */
const person = ({ email }) => email ?? "someone";

/** @param {{email?: string, label?: string}} grant */
function link({ email, label }) {
  if (email) return `a personal link for ${email}`;
  return label ? `the link “${label}”` : "a personal link";
}

/**
 * @param {{email?: string, label?: string}} grant
 * @param {{email?: string}} [admission]
 */
function arrival(grant, { email } = {}) {
  if (!email) return `A visitor came in by ${link(grant)}`;
  if (grant.email === email) return `${email} came in by their personal link`;
  return `${email} came in by ${link(grant)}`;
}

/**
 * Describes an allowance without naming a unit (messages or tokens). The audit event doesn't record
 * the unit that the Genie had at the time, and the Genie's present unit may differ.
 * @param {Allowance} access
 */
function allowancePhrase(access) {
  const allowance = allowanceOf(access);
  return allowance ? `an allowance of ${limitInWords(allowance)}` : "no allowance";
}

/** @param {Allowance} access */
const withAllowance = (access) => (allowanceOf(access) ? `, with ${allowancePhrase(access)}` : "");

/**
 * @param {Allowance} before
 * @param {Allowance} after
 */
const allowanceDiffers = (before, after) =>
  before.allowance !== after.allowance || before.allowance_period !== after.allowance_period;

/** @type {Sentence} */
function accessChange({ before, after }) {
  const runs = `Access for ${person(after)} now runs ${expiryPhrase(after.expires_at)}`;
  if (!allowanceDiffers(before, after)) return runs;
  if (before.expires_at !== after.expires_at) return `${runs}, with ${allowancePhrase(after)}`;
  return `Access for ${person(after)} now has ${allowancePhrase(after)}`;
}

/** @param {{limit: string, amount: number, period: Period, unit: Unit, email?: string}} reached */
function limitReached({ limit, amount, period, unit, email }) {
  const who = email ?? "A visitor";
  if (limit === "allowance") {
    return `${who} reached their allowance of ${limitInWords({ amount, period }, unit)}`;
  }
  const subject =
    limit === "visitor_daily_limit" ? `${who} reached their` : "This Genie reached its";
  const kind = period === "month" ? "monthly" : "daily";
  return `${subject} ${kind} limit of ${amountInWords(amount, unit)}`;
}

/**
 * This table maps each editable field of a Genie or share link to a phrase for its new value.
 * @type {Record<string, (value: any, unit: Unit) => string>}
 */
const CHANGES = {
  label: (label) => `labelled “${label}”`,
  max_uses: (limit) => (limit ? `limited to ${count(limit, "use")}` : "no use limit"),
  expires_at: (time) => (time ? `ends ${dateAndTime(time)}` : "no expiry"),
  require_email: (asks) => (asks ? "asks for an address" : "asks for no address"),
  domains: (domains) => (domains.length > 0 ? `only for ${domains.join(", ")}` : "for any domain"),
  name: (name) => `renamed “${name}”`,
  url_name: (name) => `page moved to /g/${name}`,
  url: (url) => (url ? `address set to ${url}` : "address removed"),
  description: (text) => (text ? `described as “${text}”` : "description removed"),
  is_public: (isPublic) => (isPublic ? "made public" : "made private"),
  unit: (unit) => `counts ${unit} from now on`,
  visitor_daily_limit: (limit, unit) =>
    limit
      ? `${amountInWords(limit, unit)} a day for each visitor`
      : "no daily limit for each visitor",
  daily_limit: (limit, unit) =>
    limit ? `${amountInWords(limit, unit)} a day in total` : "no daily total",
  monthly_limit: (limit, unit) =>
    limit ? `${amountInWords(limit, unit)} a month in total` : "no monthly total",
  warn_days: (days) =>
    days ? `warns ${count(days, "day")} before access ends` : "no expiry warnings",
  owner_id: () => "given to a new owner",
};

/**
 * Words each difference between two copies of a Genie, a link or someone's access.
 * @param {Record<string, any>} before
 * @param {Record<string, any>} after
 */
export function changePhrases(before, after) {
  const differs = (/** @type {string} */ name) =>
    JSON.stringify(before[name]) !== JSON.stringify(after[name]);
  // An audit event without a `unit` field counts in messages, which is the default unit.
  const unit = after.unit ?? "messages";
  const changed = Object.keys(CHANGES).filter(differs);
  const phrases = changed.map((name) => CHANGES[name](after[name], unit));
  if (allowanceDiffers(before, after)) phrases.push(allowancePhrase(after));
  return phrases;
}

/**
 * @param {Record<string, any>} before
 * @param {Record<string, any>} after
 */
function changes(before, after) {
  const phrases = changePhrases(before, after);
  return phrases.length > 0 ? `: ${phrases.join(", ")}` : "";
}

/** @type {Record<string, [IconName, Sentence]>} */
const EVENTS = {
  "grant.created": [
    "link",
    ({ actor, after }) => `${actor} created ${link(after)}${withAllowance(after)}`,
  ],
  "grant.updated": [
    "edit",
    ({ actor, before, after }) => `${actor} changed ${link(before)}${changes(before, after)}`,
  ],
  "grant.deleted": ["trash", ({ actor, before }) => `${actor} deleted ${link(before)}`],
  "grant.redeemed": ["enter", ({ after, admission }) => arrival(after, admission)],
  "admission.deleted": [
    "leave",
    ({ actor, before }) => `${actor} removed ${before.email ?? "a visitor"}`,
  ],
  "user.added": [
    "people",
    ({ after }) =>
      `Access began for ${person(after)}, ${expiryPhrase(after.expires_at)}${withAllowance(after)}`,
  ],
  "user.updated": ["clock", accessChange],
  "user.removed": ["leave", ({ actor, before }) => `${actor} revoked access for ${person(before)}`],
  "address.blocked": ["lock", ({ actor, after }) => `${actor} blocked ${person(after)}`],
  "address.unblocked": ["check", ({ actor, before }) => `${actor} unblocked ${person(before)}`],
  "request.created": ["inbox", ({ after }) => `${after.email ?? "Someone"} asked for access`],
  "request.approved": [
    "check",
    ({ actor, after }) => `${actor} approved a request from ${person(after)}`,
  ],
  "request.denied": [
    "close",
    ({ actor, after }) => `${actor} denied a request from ${person(after)}`,
  ],
  "genie.updated": [
    "settings",
    ({ actor, before, after }) => `${actor} changed this Genie${changes(before, after)}`,
  ],
  "access.imported": [
    "people",
    ({ after }) =>
      `Imported ${count(after.grants, "link")}, ${count(after.users, "user")} and ${count(after.requests, "request")}`,
  ],
  "limit.reached": ["alert", ({ after }) => limitReached(after)],
  "webhook.tested": ["send", ({ actor }) => `${actor} sent a test to a webhook`],
};

/** Webhooks can subscribe to these event types. `webhook.tested` is sent without a subscription. */
export const EVENT_TYPES = Object.keys(EVENTS).filter((type) => type !== "webhook.tested");

/** @param {GenieEvent} event */
export function inWords({ type, actor_id, data }) {
  const [symbol, sentence] = EVENTS[type] ?? ["activity", () => type];
  return { symbol, sentence: sentence({ ...data, actor: actorName(actor_id) }) };
}

/** @param {string | null} id */
function actorName(id) {
  if (id === null) return "The application";
  return id === signedInProfile()?.id ? "You" : "Another account";
}
