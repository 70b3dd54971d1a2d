// This module picks the screen that a Genie's visitor sees. Mail scanners open links and run
// scripts, so no share link is redeemed and no email is sent until the visitor clicks.

import { isRefusal } from "../common/api.js";
import { asideButton, showCard, showFailure, showLoading } from "../common/card.js";
import { form, submitButton } from "../common/forms.js";
import { description, terms } from "./about.js";
import { balanceStatus } from "./balance.js";
import { hasPendingAttempt, isOfferedMore } from "./entering.js";
import { awaitedAddress, forgetAwaitedCode } from "./memory.js";
import { showAddressStep, showCodeStep } from "./proving.js";
import { showExtensionForm, showRequestForm } from "./request.js";

/** @import { Genie, VisitorState, Proof } from "./entering.js" */
/** @import { EntryFlow } from "./proving.js" */
/**
 * A PageAdapter lets the same visitor screens run on this service and on its reverse proxy.
 * @typedef {object} PageAdapter
 * @property {boolean} isOwnPage This is false when the reverse proxy shows the page at a URL of the
 *   app that it protects, where the URL's fragment belongs to that app.
 * @property {() => string | undefined} takeToken
 * @property {(token?: string) => Promise<VisitorState | "left" | undefined>} loadVisitor
 * @property {(visitor: VisitorState, proof?: Proof) => Promise<void>} goIn
 * @property {() => Node} [extraLink] Builds an extra link for a visitor who already has access.
 */

/** @type {Record<string, string>} */
const REASONS = {
  private: "This Genie is private.",
  ended: "Your access has ended.",
  invalid: "This link doesn’t work. It may have been withdrawn, or copied only in part.",
  expired: "This link has expired.",
  exhausted: "This link has been used as many times as it allows.",
};

/** @param {PageAdapter} adapter */
export function startPage(adapter) {
  async function show() {
    showLoading();
    try {
      const token = adapter.takeToken();
      const visitor = await adapter.loadVisitor(token);
      if (!visitor) showNotFound();
      else if (visitor !== "left") await showFirstStep(adapter, visitor, !!token);
    } catch (error) {
      showFailure(error, show);
    }
  }
  addEventListener("hashchange", show);
  // The Back button may restore this page as it was, although the visitor's access has changed.
  addEventListener("pageshow", ({ persisted }) => persisted && show());
  show();
}

/**
 * @param {PageAdapter} adapter
 * @param {VisitorState} visitor
 * @param {boolean} hadLink
 */
async function showFirstStep(adapter, visitor, hadLink) {
  const { genie, token, link, isAllowed, hasPass } = visitor;
  const asksForMore = adapter.isOwnPage && /^#request\b/.test(location.hash) && !genie.is_public;
  const awaited = token && (!isAllowed || isOfferedMore(visitor)) && awaitedAddress(visitor);
  if (asksForMore) showExtensionForm(genie, visitor.knownBalance);
  else if (link && isDeadEnd(visitor)) showRequestForm(genie, REASONS[link.state]);
  else if (awaited) await showCodeStep(entryFlow(adapter, visitor), awaited, "a code");
  else if (token || isAllowed) showWelcome(adapter, visitor);
  else if (hadLink) showRequestForm(genie, REASONS.invalid);
  else showRequestForm(genie, hasPass ? REASONS.ended : REASONS.private);
}

/**
 * Returns whether the visitor's share link is sure to be refused. A used-up link may still admit a
 * returning visitor who verifies their email, or one whose earlier attempt got no response.
 * @param {VisitorState} visitor
 */
function isDeadEnd({ genie, link, isAllowed }) {
  if (isAllowed || link?.state === "open") return false;
  return link?.state === "expired" || !(link?.require_email || hasPendingAttempt(genie));
}

/**
 * @param {PageAdapter} adapter
 * @param {VisitorState} visitor
 * @returns {EntryFlow}
 */
function entryFlow(adapter, visitor) {
  return {
    visitor,
    goIn: (proof) => adapter.goIn(visitor, proof),
    showRefusal(error) {
      if (isRefusal(error, 404)) return showNotFound();
      if (!isRefusal(error, 403) || !error.reason) throw error;
      const why = REASONS[error.reason];
      if (!why && error.reason !== "blocked") throw error;
      forgetAwaitedCode(visitor.genie.id);
      if (why) showRequestForm(visitor.genie, why);
      else showBlocked(visitor.genie);
    },
  };
}

/**
 * @param {PageAdapter} adapter
 * @param {VisitorState} visitor
 */
function showWelcome(adapter, visitor) {
  async function submit() {
    try {
      await adapter.goIn(visitor);
    } catch (error) {
      const flow = entryFlow(adapter, visitor);
      if (isRefusal(error, 403) && error.reason === "email_required") showAddressStep(flow);
      else flow.showRefusal(error);
    }
  }
  const { genie, link, isAllowed } = visitor;
  const hasRunOut = visitor.knownBalance?.remaining === 0 && !isOfferedMore(visitor);
  const isUsedUp = !isAllowed && link?.state === "exhausted";
  showCard(
    {
      symbol: isUsedUp || hasRunOut ? "lock" : "spark",
      title: genie.name,
      lead: greeting(visitor),
    },
    description(genie),
    terms(visitor),
    !isOfferedMore(visitor) && balanceStatus(genie, visitor.balance),
    form({ buttons: [submitButton("Continue", hasRunOut ? "plain" : "primary")], submit }),
    isOfferedMore(visitor) &&
      asideButton("Keep the access that I have", () =>
        showWelcome(adapter, { ...visitor, token: undefined, link: undefined }),
      ),
    isUsedUp &&
      asideButton("Request access instead", () => showRequestForm(genie, REASONS.exhausted)),
    isAllowed && adapter.extraLink?.(),
  );
}

/** @param {VisitorState} visitor */
function greeting(visitor) {
  const { genie, link, isAllowed, allowedUntil, knownBalance } = visitor;
  if (isOfferedMore(visitor)) {
    const endsSooner =
      link?.expires_at && (!allowedUntil || new Date(link.expires_at) < new Date(allowedUntil));
    const offer = endsSooner
      ? "This link gives you more to spend, but it ends sooner than the access that you have now."
      : "This link gives you more than you have now.";
    return `${offer} The app may then take you for a new visitor, so continue only if the link was meant for you.`;
  }
  if (knownBalance?.remaining === 0) return "You still have access, but a limit has been reached.";
  if (genie.is_public) return "This Genie is open to everyone.";
  if (isAllowed) return "Welcome back. You still have access.";
  if (link?.state === "exhausted") {
    const advice = link.require_email
      ? "If you came in by it before, continue with the same address."
      : "Your last try may have got through, so continue to find out.";
    return `${REASONS.exhausted} ${advice}`;
  }
  return "You’ve been invited to use this Genie.";
}

/**
 * Tells a visitor that their address is blocked. There is no form, as their request would be dropped.
 * @param {Genie} genie
 */
function showBlocked(genie) {
  const lead =
    "The owner has blocked this address, so it can’t use this Genie or ask for access. If that is a mistake, contact the owner yourself.";
  showCard({ symbol: "lock", title: genie.name, lead });
}

function showNotFound() {
  const lead = "It may have been renamed or deleted. Ask whoever sent you here for a new link.";
  showCard({ symbol: "search", title: "There’s no Genie here", lead });
}
