import { h } from "../../common/dom.js";

/** @import { Child } from "../../common/dom.js" */

const MOST_LINES = 2000;

/**
 * A notice with lines that scroll. They are one text node, which stays quick with thousands.
 * @param {"neutral" | "good" | "warning" | "danger"} tone
 * @param {string} title
 * @param {string[]} lines
 * @param {Child} [footer]
 */
export function roll(tone, title, lines, footer) {
  const box = { class: "roll", tabindex: 0, role: "group", "aria-label": title };
  const unlisted = lines.length - MOST_LINES;
  const rest = unlisted > 0 ? `\nand ${unlisted.toLocaleString()} more` : "";
  return h(
    "div",
    { class: `notice ${tone}` },
    h("strong", { role: "status" }, title),
    lines.length > 0 && h("div", box, lines.slice(0, MOST_LINES).join("\n") + rest),
    footer,
  );
}
