// Other servers on loopback, each of which lasts for one test.

import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { createServer } from "node:http";
import { createInterface } from "node:readline";
import { fileURLToPath } from "node:url";
import { GENIE_URL } from "./service.js";

const EXAMPLE_AGENT = fileURLToPath(new URL("../../../../docs/example/agent.js", import.meta.url));

/** Starts the example agent app, and gives its URL. */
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

export async function serve(t, handle) {
  const server = createServer(handle).listen(0, "127.0.0.1");
  t.after(() => server.close().closeAllConnections());
  await once(server, "listening");
  return `http://127.0.0.1:${server.address().port}`;
}
