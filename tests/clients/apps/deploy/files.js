// These helpers read the files in deploy/, and the guide that installs them.

import { readFileSync } from "node:fs";
import { join } from "node:path";

/** @param {string} path */
export const repository = (path) => join(import.meta.dirname, "../../../..", path);
export const DEPLOY = repository("deploy");

/**
 * Returns a systemd unit's directives by name.
 * @param {string} file
 * @returns {Record<string, string>}
 */
export function readUnit(file) {
  const directives = readFileSync(file, "utf8").matchAll(/^(\w+)=(.*)$/gm);
  return Object.fromEntries([...directives].map(([, name, value]) => [name, value]));
}

/**
 * Returns the class guide's commands as one script, and the answers that it shows. The guide's `ini`
 * block lists the lines that its reader changes in an editor, so the script makes those changes.
 * @param {string} [before] A heading at which to stop reading.
 */
export function readGuide(before) {
  const page = readFileSync(repository("docs/guides/class.md"), "utf8").split(before)[0];
  /** @param {string} line */
  const edit = (line) => `sed -i "s|^${line.split("=")[0]}=.*|${line}|" /etc/genie-access/env\n`;
  let [script, answers] = ["", ""];
  for (const [, language, code] of page.matchAll(/^```(\w+)\n(.*?)^```$/gms)) {
    // The `echo` ends an answer that has no line break of its own.
    if (language === "sh") script += `${code}echo\n`;
    else if (language === "ini") script += code.trim().split("\n").map(edit).join("");
    else answers += code;
  }
  return { script, answers };
}
