import { h } from "../../common/dom.js";
import { choice, field } from "../../common/forms.js";
import { listing } from "../listings.js";
import { badge, button, iconAvatar, iconButton, pageHeader } from "../ui/controls.js";
import { showSecretOnce } from "../ui/copy.js";
import { creationDialog, formDialog } from "../ui/dialog.js";
import { List } from "../ui/list.js";
import { row } from "../ui/row.js";
import { timeAgo } from "../words.js";
import { remove } from "../writes.js";

/** @import { Key } from "../types.js" */

export function keysPage() {
  const lead = "Make one for a script, or for your agent’s backend.";
  const list = new List({
    source: listing("list-keys", "keys"),
    draw: keyRow,
    empty: { symbol: "key", title: "No API keys", lead },
  });
  const create = button("New key", createKey, { tone: "primary", symbol: "plus" });
  const header = pageHeader("API keys", "They act in your name. You can have five.", create);
  return h("div", { class: "page" }, header, list.element);
}

/** @param {Key} key */
function keyRow({ id, name, scope, prefix, created_at }) {
  const title = name ?? "Unnamed key";
  const askToDelete = () =>
    formDialog({
      title: `Delete “${title}”?`,
      lead: `Whatever uses the key ${prefix}… is locked out at once: this console too, if you signed in with it.`,
      verb: "Delete key",
      tone: "danger",
      submit: () => remove("delete-key", { id }, "Key"),
    });
  return row({
    picture: iconAvatar("key"),
    title,
    status: scope === "check" ? badge("Check only") : badge("Full access", "accent"),
    facts: [h("code", {}, `${prefix}…`), timeAgo("Made", created_at)],
    actions: [iconButton("trash", "Delete", askToDelete, title)],
  });
}

function createKey() {
  const name = h("input", { maxlength: 200, placeholder: "Production backend" });
  const full = h("input", { type: "radio", name: "scope", checked: true });
  const checkOnly = h("input", { type: "radio", name: "scope" });
  const scope = h(
    "fieldset",
    {},
    h("legend", {}, "What it may do"),
    choice("Full access", full, "Everything that you can."),
    choice(
      "Check only",
      checkOnly,
      "Ask whether a visitor is allowed in. Best for an agent’s backend.",
    ),
  );
  creationDialog({
    title: "New API key",
    fields: [field("Name", name), scope],
    verb: "Create key",
    action: "create-key",
    params: () => ({ name: name.value, scope: full.checked ? "full" : "check" }),
    success: "Key created",
    done: ({ key }) => showSecretOnce("API key", key.secret),
  });
}
