// Code for the owner to copy.

import { copy } from "../../common/copy-box.js";
import { h } from "../../common/dom.js";
import { iconButton } from "./controls.js";
import { toast } from "./toast.js";

/**
 * @param {string} label
 * @param {string} text
 */
export function snippet(label, text) {
  const code = h("code", {}, text);

  async function copyCode() {
    if (await copy(text)) return toast("Copied");
    getSelection()?.selectAllChildren(code);
    if (document.execCommand("copy")) toast("Copied");
  }
  return h(
    "div",
    { class: "snippet", role: "group", "aria-label": label },
    // Several lines scroll sideways, which a keyboard can do only with the focus.
    h("pre", { tabindex: text.includes("\n") && 0 }, code),
    iconButton("copy", "Copy", copyCode, label),
  );
}
