// These helpers start additional local servers, and stop each when its test ends.

import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { createServer } from "node:http";
import { dirname } from "node:path";
import { createInterface } from "node:readline";
import { fileURLToPath } from "node:url";
import { GENIE_URL } from "./service.js";

const EXAMPLE_AGENT = fileURLToPath(new URL("../../../../docs/example/agent.js", import.meta.url));

/** Starts the example agent app, and returns its URL. */
export async function startAgent(t, genieId) {
  const env = { GENIE_ACCESS_URL: GENIE_URL, GENIE_ID: genieId, PORT: "0" };
  const agent = spawn(process.execPath, [EXAMPLE_AGENT], {
    env,
    stdio: ["ignore", "pipe", "inherit"],
  });
  t.after(() => agent.kill());
  for await (const line of createInterface(agent.stdout)) return line.replace("listening on ", "");
  assert.fail("the example agent did not start");
}

/**
 * Starts `genie-access guard` in front of `upstream`, using the database of the service under test,
 * and returns the guard's URL.
 */
export async function startGuard(t, genie, upstream, ...flags) {
  const { GENIE_BINARY, DATABASE_URL, GENIE_SECRET_KEY, MAIL_FOLDER } = process.env;
  const settings = { GENIE_BIND: "127.0.0.1:0", GENIE_DATA_DIR: dirname(MAIL_FOLDER) };
  const options = [`--genie=${genie.url_name}`, "--listen", "127.0.0.1:0", ...flags];
  const guard = spawn(GENIE_BINARY, ["guard", upstream, ...options], {
    env: { ...settings, DATABASE_URL, GENIE_SECRET_KEY },
    cwd: dirname(dirname(MAIL_FOLDER)),
    stdio: ["ignore", "ignore", "pipe"],
  });
  t.after(() => guard.kill("SIGKILL"));
  return new Promise((resolve, reject) => {
    createInterface(guard.stderr).on("line", (line) => {
      if (line.includes('"guarding"')) resolve(JSON.parse(line).url);
      else if (line.startsWith("error")) reject(new Error(line));
    });
  });
}

export async function serve(t, handle) {
  const server = createServer(handle).listen(0, "127.0.0.1");
  t.after(() => server.close().closeAllConnections());
  await once(server, "listening");
  return `http://127.0.0.1:${server.address().port}`;
}
