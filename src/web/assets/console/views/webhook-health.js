// This module shows whether a webhook's last call succeeded, and tests the webhook.

import { h } from "../../common/dom.js";
import { callApi } from "../session.js";
import { invalidate } from "../store.js";
import { badge } from "../ui/controls.js";
import { toast, toastFailure } from "../ui/toast.js";
import { timeAgo } from "../words.js";
import { enqueue } from "../writes.js";

/** @import { Child } from "../../common/dom.js" */
/** @import { Delivery, Genie, Webhook } from "../types.js" */

/** These delays between polls for a test's result add up to more than a webhook call's timeout. */
const POLL_DELAYS_MS = [200, 300, 500, 1000, 1000, 2000, 3000, 4000, 5000, 5000];

/**
 * @param {Genie} genie
 * @param {Webhook} webhook
 */
export async function testWebhook(genie, webhook) {
  const { delivery } = await enqueue("test-webhook", { id: webhook.id });
  toast("A test is queued…");
  const outcome = await outcomeOf(genie, delivery.id);
  invalidate();
  if (!outcome) toastFailure("The test is still waiting its turn. Activity will show how it went.");
  else if (outcome.state === "failed") toastFailure(`Test failed: ${outcome.last_error}`);
  else toast("Test delivered");
}

/**
 * @param {Genie} genie
 * @param {number} id
 */
async function outcomeOf(genie, id) {
  for (const wait of POLL_DELAYS_MS) {
    await new Promise((resolve) => setTimeout(resolve, wait));
    /** @type {{deliveries: Delivery[]}} */
    const { deliveries } = await callApi("list-deliveries", { id: genie.id });
    const delivery = deliveries.find((delivery) => delivery.id === id);
    if (delivery && delivery.state !== "pending") return delivery;
  }
  return undefined;
}

/** @param {Webhook} webhook */
export function healthBadge({ disabled, last_error, last_attempt_at }) {
  if (disabled) return badge("Disabled", "danger");
  if (last_error) return badge("Failing", "danger");
  return last_attempt_at ? badge("Working", "good") : badge("Not called yet");
}

/** @param {Webhook} webhook */
export function lastCall({ disabled, last_error, last_attempt_at }) {
  const remedy = disabled && ". A test turns it on again.";
  if (!last_attempt_at) return disabled && errorText("A test turns it on again.");
  if (!last_error) return timeAgo("Delivered", last_attempt_at);
  return errorText(timeAgo("Failed", last_attempt_at), `: ${last_error}`, remedy);
}

/** @param {Child[]} words */
const errorText = (...words) => h("span", { class: "fault" }, ...words);
