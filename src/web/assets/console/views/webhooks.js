import { h } from "../../common/dom.js";
import { choice, field } from "../../common/forms.js";
import { listing } from "../listings.js";
import { EVENT_TYPES } from "../sentences.js";
import { button, iconAvatar, iconButton } from "../ui/controls.js";
import { showSecretOnce } from "../ui/copy.js";
import { creationDialog, formDialog } from "../ui/dialog.js";
import { List } from "../ui/list.js";
import { row } from "../ui/row.js";
import { remove } from "../writes.js";
import { healthBadge, lastCall, testWebhook } from "./webhook-health.js";

/** @import { Genie, Webhook } from "../types.js" */

/** @param {Genie} genie */
export function webhookList(genie) {
  /** @type {List<Webhook>} */
  const list = new List({
    source: listing("list-webhooks", "webhooks", { id: genie.id }),
    draw: (webhook) => webhookRow(genie, webhook),
    empty: {
      symbol: "send",
      title: "No webhooks",
      lead: "Add one to hear of each change as it happens.",
    },
  });
  const add = button("Add webhook", () => addWebhook(genie), { symbol: "plus" });
  return h("div", { class: "stack" }, list.element, h("div", { class: "buttons" }, add));
}

/**
 * @param {Genie} genie
 * @param {Webhook} webhook
 */
function webhookRow(genie, webhook) {
  const { id, url, types } = webhook;
  const askToDelete = () =>
    formDialog({
      title: "Delete this webhook?",
      lead: `${url} will get no more events, not even those still waiting to be sent.`,
      verb: "Delete webhook",
      tone: "danger",
      submit: () => remove("delete-webhook", { id }, "Webhook"),
    });
  return row({
    picture: iconAvatar("send"),
    title: url,
    status: healthBadge(webhook),
    facts: [types?.join(", ") ?? "All events", lastCall(webhook)],
    actions: [
      button("Test", () => testWebhook(genie, webhook), { name: `Test ${url}` }),
      iconButton("trash", "Delete", askToDelete, url),
    ],
  });
}

/** @param {Genie} genie */
function addWebhook(genie) {
  const url = h("input", {
    type: "url",
    "data-field": "url",
    required: true,
    maxlength: 2000,
    placeholder: "https://example.com/hooks",
  });
  const boxes = EVENT_TYPES.map((value) => h("input", { type: "checkbox", value }));
  const events = h(
    "fieldset",
    { class: "columns" },
    h("legend", {}, "Events (choose none to get them all)"),
    ...boxes.map((box) => choice(box.value, box)),
  );

  function params() {
    const types = boxes.filter((box) => box.checked).map((box) => box.value);
    return { id: genie.id, url: url.value, types: types.length > 0 ? types : null };
  }
  creationDialog({
    title: "Add a webhook",
    fields: [field("URL", url), events],
    verb: "Add webhook",
    action: "create-webhook",
    params,
    success: "Webhook added",
    done: ({ webhook }) => showSecretOnce("signing secret", webhook.secret),
  });
}
