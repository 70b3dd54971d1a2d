import { copy, copyBox } from "../../common/copy-box.js";
import { h } from "../../common/dom.js";
import { button } from "./controls.js";
import { openDialog } from "./dialog.js";
import { toast } from "./toast.js";

/** @param {string} url */
export async function copyLink(url) {
  if (await copy(url)) toast("Link copied");
  else openDialog({ title: "Copy the link" }, copyBox("Link", url));
}

/**
 * @param {string} label
 * @param {string} secret
 */
export function showSecretOnce(label, secret) {
  const lead = "Copy it now and keep it safe. It won’t be shown again.";
  const done = button("Done", () => dialog.close(), { tone: "primary" });
  const dialog = openDialog(
    { title: `Your new ${label}`, lead },
    copyBox(label, secret),
    h("div", { class: "buttons" }, done),
  );
}
