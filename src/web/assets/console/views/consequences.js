// This module words the effects of a change to a Genie's settings that its owner may not expect.

import { amountInWords } from "../amounts.js";
import { guardAddress } from "./destination.js";

/** @import { Genie, Unit } from "../types.js" */
/** @typedef {{title: string, verb: string, effects: string[]}} Warning */

/** @type {Record<Unit, string>} */
export const WHO_COUNTS = {
  messages: "The guard counts messages, or your backend does by calling spend.",
  tokens: "The guard counts a model API’s tokens. Any other app reports them by spend and settle.",
};

/**
 * Returns one warning with every effect of the change, or undefined if it needs no warning.
 * @param {Genie} before
 * @param {Genie} after
 * @returns {Warning | undefined}
 */
export function consequences(before, after) {
  const warnings = [visibility, unit, idleLimit, pageName, address].flatMap(
    (warningOf) => warningOf(before, after) ?? [],
  );
  if (warnings.length === 0) return undefined;
  return { ...warnings[0], effects: warnings.flatMap(({ effects }) => effects) };
}

/** @typedef {(before: Genie, after: Genie) => Warning | undefined} Rule */

/** @type {Rule} */
function visibility(before, after) {
  if (before.is_public === after.is_public) return undefined;
  const name = after.is_public ? "public" : "private";
  const limit = after.visitor_daily_limit;
  const ownLimits =
    limit > 0
      ? `The limit of ${amountInWords(limit, after.unit)} a day for each visitor stops applying, as do all allowances.`
      : "No allowance applies while it is public.";
  const bound =
    after.daily_limit > 0 || after.monthly_limit > 0
      ? "Only the Genie’s total limits remain."
      : "Nothing will bound what it costs, unless you set a daily or monthly total.";
  const effects = after.is_public
    ? [
        "Anyone will be able to use it, even people whom you have revoked or blocked.",
        `${ownLimits} ${bound}`,
      ]
    : ["Everyone who has no link, invitation or approval is locked out at once."];
  return { title: `Make this Genie ${name}?`, verb: `Make ${name}`, effects };
}

/** @type {Rule} */
function unit({ unit: from }, { unit: to }) {
  if (from === to) return undefined;
  const effects = [
    `Every limit and allowance keeps its number: 100 ${from} becomes 100 ${to}. Check those of your links and people afterwards.`,
    `Each unit has its own counts. The ${from} used so far don’t count as ${to}, and they count again if you switch back.`,
    WHO_COUNTS[to],
  ];
  return { title: `Count ${to} instead of ${from}?`, verb: `Count ${to}`, effects };
}

/** @type {Rule} */
function idleLimit(before, after) {
  const limit = after.visitor_daily_limit;
  if (!before.is_public || limit === 0 || limit === before.visitor_daily_limit) return undefined;
  const effects = [
    "A public Genie can’t tell its visitors apart, so the limit for each visitor is off until you make it private. Its daily and monthly totals do apply.",
  ];
  return { title: "Save a limit that doesn’t apply yet?", verb: "Save anyway", effects };
}

/** @type {Rule} */
function pageName(before, after) {
  if (before.url_name === after.url_name) return undefined;
  const effects = [
    before.is_public &&
      `The public address /g/${before.url_name} stops working, and another Genie can take it. Tell your visitors the new one.`,
    guardAddress(before) &&
      `A running guard carries on. But a command with --genie=${before.url_name} won’t start it again: change that to --genie=${after.url_name}. A forward-auth proxy that uses the old name stops at once.`,
  ].flatMap((effect) => effect || []);
  if (effects.length === 0) return undefined;
  return { title: "Change the page name?", verb: "Change it", effects };
}

/** @type {Rule} */
function address(before, after) {
  const guard = guardAddress(before);
  if (!guard || before.url === after.url) return undefined;
  const effects = [
    `New links will no longer lead to the guard at ${guard}, so their visitors won’t get into the guarded app.`,
  ];
  return { title: "Change the guard’s address?", verb: "Change it", effects };
}
