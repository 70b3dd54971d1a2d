import { fill, h } from "../../common/dom.js";
import { icon } from "../../common/icons.js";
import { button } from "./controls.js";
import { openDialog } from "./dialog.js";
import { toast } from "./toast.js";

/**
 * Says whether it worked: a browser may refuse, and has no clipboard over plain HTTP.
 * @param {string} text
 */
async function copy(text) {
  try {
    await navigator.clipboard.writeText(text);
    return true;
  } catch {
    return false;
  }
}

/** @param {string} url */
export async function copyLink(url) {
  if (await copy(url)) toast("Link copied");
  else openDialog({ title: "Copy the link" }, copyBox("Link", url));
}

/**
 * @param {string} label
 * @param {string} value
 */
export function copyBox(label, value) {
  const input = h("input", {
    readonly: true,
    value,
    "aria-label": label,
    onfocus: () => input.select(),
  });
  const copyButton = button("Copy", copyValue, { symbol: "copy" });
  copyButton.ariaLive = "polite";

  async function copyValue() {
    input.select();
    const copied = (await copy(value)) || document.execCommand("copy");
    if (copied) fill(copyButton, icon("check"), "Copied");
  }
  return h("div", { class: "copy-box" }, input, copyButton);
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
