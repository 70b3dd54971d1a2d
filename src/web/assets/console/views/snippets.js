// This module generates the commands and sample code with which an owner protects their Genie.

import { ROOT } from "../../common/api.js";

/** @import { Genie } from "../types.js" */

export const ENDPOINT = new URL("genie-access", ROOT).href;

/** @param {string} word */
const quoted = (word) => (/^[\w./:-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`);

/**
 * @param {Genie} genie
 * @param {{kind: string, upstream: string, publicUrl: string}} app
 */
export function guardCommand(genie, { kind, upstream, publicUrl }) {
  const isHosted = kind === "openai" && upstream.startsWith("https://");
  const words = [
    isHosted && "GENIE_UPSTREAM_KEY=your-key",
    publicUrl && "GENIE_TRUSTED_PROXIES=127.0.0.1",
    `scripts/run guard ${quoted(upstream)}`,
    // `--genie=` is used, as a separate value that starts with a hyphen would parse as a flag.
    `--genie=${quoted(genie.url_name)}`,
    kind !== "web" && `--app=${kind}`,
    publicUrl && `--public-url=${quoted(publicUrl)}`,
  ];
  return words.filter(Boolean).join(" ");
}

/** @param {Genie} genie */
export const checkInShell = ({ id }) => `curl -sS ${quoted(ENDPOINT)} \\
  -H "Authorization: Bearer $GENIE_CHECK_KEY" \\
  -d action=check -d id=${id} \\
  --data-urlencode "pass=$PASS"`;

/** @param {Genie} genie */
export const checkInJavaScript = ({ id }) => `export async function mayEnter(pass) {
  const id = "${id}";
  const url = ${JSON.stringify(ENDPOINT)};
  const key = process.env.GENIE_CHECK_KEY;
  const response = await fetch(url, {
    method: "POST",
    headers: { Authorization: \`Bearer \${key}\` },
    body: JSON.stringify({ action: "check", id, pass }),
    signal: AbortSignal.timeout(5000),
  });
  const answer = await response.json();
  if (!response.ok) throw new Error(answer.error.message);
  return answer.allowed;
}`;

export const READ_PASS = 'new URLSearchParams(location.hash.slice(1)).get("pass")';
