// This module shows whether a webhook's last call succeeded, and builds the button that tests it.

import { fill, h } from "../../common/dom.js";
import { callApi, write } from "../session.js";
import { badge, button } from "../ui/controls.js";
import { timeAgo } from "../words.js";

/** @import { Child } from "../../common/dom.js" */
/** @import { Delivery, Genie, Webhook } from "../types.js" */

/** These delays between polls for a test's result add up to more than a webhook call's timeout. */
const POLL_DELAYS_MS = [200, 300, 500, 1000, 1000, 2000, 3000, 4000, 5000, 5000];

/**
 * @param {Genie} genie
 * @param {Webhook} webhook
 */
export function webhookHealth(genie, webhook) {
  const status = h("span", {}, healthBadge(webhook));
  const report = h("span", { role: "status" }, lastCall(webhook));

  async function test() {
    fill(report, "Sending a test…");
    try {
      const { delivery } = await write("test-webhook", { id: webhook.id });
      const outcome = await outcomeOf(genie, delivery.id);
      if (!outcome)
        return fill(report, "The test is still waiting its turn. Activity will show how it went.");
      const failure = outcome.state === "failed" && `Test failed: ${outcome.last_error}`;
      fill(report, failure ? errorText(failure) : "Test delivered");
      /** @type {{webhooks: Webhook[]}} */
      const { webhooks } = await callApi("list-webhooks", { id: genie.id });
      fill(status, healthBadge(webhooks.find(({ id }) => id === webhook.id) ?? webhook));
    } catch (error) {
      fill(report, lastCall(webhook));
      throw error;
    }
  }
  return { status, report, testButton: button("Test", test, { name: `Test ${webhook.url}` }) };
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
function healthBadge({ disabled, last_error, last_attempt_at }) {
  if (disabled) return badge("Disabled", "danger");
  if (last_error) return badge("Failing", "danger");
  return last_attempt_at ? badge("Working", "good") : badge("Not called yet");
}

/** @param {Webhook} webhook */
function lastCall({ disabled, last_error, last_attempt_at }) {
  const remedy = disabled && ". A test turns it on again.";
  if (!last_attempt_at) return disabled && errorText("A test turns it on again.");
  if (!last_error) return timeAgo("Delivered", last_attempt_at);
  return errorText(timeAgo("Failed", last_attempt_at), `: ${last_error}`, remedy);
}

/** @param {Child[]} words */
const errorText = (...words) => h("span", { class: "fault" }, ...words);
