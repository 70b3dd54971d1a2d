// The API's error messages are written for programmers, so this module rewords them for end users.

const RELATIVE = new Intl.RelativeTimeFormat("en");

/** @type {Record<string, string>} */
const LABELS = {
  allowance_period: "Allowance",
  daily_limit: "Daily limit",
  domains: "Only these domains",
  email: "Email address",
  emails: "Email addresses",
  expires_at: "Access ends",
  max_uses: "Use limit",
  monthly_limit: "Monthly limit",
  text: "Email addresses",
  types: "Events",
  url: "Address",
  url_name: "Page name",
  visitor_daily_limit: "Daily limit for each visitor",
  warn_days: "Days of warning before access ends",
};

/** @type {[RegExp, string][]} */
const REWORDINGS = [
  [/Remove one with `[\w-]+` first/, "Delete one first"],
  [/^No such ([\w ]+)\..*`.*/, "That $1 no longer exists."],
  [
    /^This request is already resolved: it was (\w+)\..*/,
    "This request has already been $1. You can change their access under People.",
  ],
  [/To mail a link again, use `invite`/, "To mail a link again, use Resend under People"],
  [/Give it a later `expires_at` first/, "Edit it to end later first"],
  [
    /^This key has scope `check`.*/,
    "This key is “Check only”. The console needs one with full access.",
  ],
  [/^A profile with the role `consumer`/, "Your account"],
  [/^A profile may have/, "You may have"],
  [/^A token with `is_anonymous`/, "A guest"],
  [/^An internal role can't/, "A staff account can’t"],
  [/Use another credential/, "Sign in another way"],
  [/Use its owner's credential/, "Sign in as its owner"],
  [
    /^This `Idempotency-Key` .*/,
    "That clashed with an earlier try. Reload the page, and try again.",
  ],
  [/^The body is larger than .*/, "That is too much to send at once. Send it in smaller parts."],
  [
    /^(The bearer token|This needs a credential|This API key is unknown|`X-API-Key`).*/,
    "You are no longer signed in. Sign in again.",
  ],
  [
    /^(Unknown `\w+`|`[\w.]+` is not a field).*/,
    "This page is out of date. Reload it, and try again.",
  ],
  [/^`cursor` .*/, "This list is out of date. Reload the page."],
  [/must be an ISO 8601 time.*/, "must be a date before the year 10000."],
  [/a NUL character/, "invisible control characters"],
  [/^`file`/, "The file"],
];

/**
 * @param {unknown} error
 * @param {HTMLFormElement} [form] If an input in this form has a `data-field` attribute that names
 *   an API field, the message calls that field by the input's label.
 */
export function explain(error, form) {
  const message = error instanceof Error ? error.message : String(error);
  const [cause, ...remedies] = REWORDINGS.reduce(
    (text, [pattern, words]) => text.replace(pattern, words),
    message.replace(/in (\d+) s\.$/, (_, seconds) => `${formatDelay(Number(seconds))}.`),
  ).split(/(?<=\.) /);
  // Follow-up sentences that mention `code in backticks` are dropped, as they are for programmers.
  const sentences = [cause, ...remedies.filter((remedy) => !/^[^`]+`/.test(remedy))];
  return sentences
    .join(" ")
    .replace(/`([^`[]+)(?:\[(\d+)\])?[^`]*`/g, (_, name, index) =>
      index ? `Entry ${Number(index) + 1} of “${labelOf(name, form)}”` : `“${labelOf(name, form)}”`,
    );
}

/**
 * @param {string} name
 * @param {HTMLFormElement} [form]
 */
function labelOf(name, form) {
  const inputs = [...(form?.querySelectorAll("input") ?? [])];
  const own = inputs.find((input) => input.dataset.field === name)?.labels?.[0]?.textContent;
  const words = name.replace(/[_-]|(?<=[a-z])(?=[A-Z])/g, " ").toLowerCase();
  return own ?? LABELS[name] ?? words[0].toUpperCase() + words.slice(1);
}

/** @param {number} seconds */
export function formatDelay(seconds) {
  const minutes = Math.ceil(seconds / 60);
  if (seconds < 60) return RELATIVE.format(seconds, "second");
  return minutes < 120
    ? RELATIVE.format(minutes, "minute")
    : RELATIVE.format(Math.ceil(minutes / 60), "hour");
}
