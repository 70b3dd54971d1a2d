// This benchmark measures the reverse proxy's memory while thousands of event streams are open.

import assert from "node:assert/strict";
import { once } from "node:events";
import { createServer, request } from "node:http";
import { setTimeout as sleep } from "node:timers/promises";
import { peakMemory } from "../harness/processes.js";
import { CHAT_PATH, startGuard, startMeteringGuard } from "../harness/proxies.js";
import { whole } from "../harness/report.js";

const OPENED_AT_ONCE = 100;
const SECONDS = 10;
const EVENT = `data: ${JSON.stringify({ choices: [{ delta: { content: "word ".repeat(20) } }] })}\n\n`;
const CHAT = {
  model: "small",
  stream: true,
  messages: [{ role: "user", content: "Go on." }],
};

/**
 * @param {import("../harness/databases.js").Database} database
 * @param {import("../harness/race.js").Plan} plan
 */
export async function streams(database, { folder }) {
  await holdOpen(database, folder, { count: 5000, isMetered: false });
  await holdOpen(database, folder, { count: 1000, isMetered: true });
}

/**
 * @param {import("../harness/databases.js").Database} database
 * @param {string} folder
 * @param {{count: number, isMetered: boolean}} kind
 */
async function holdOpen({ url, dataset }, folder, { count, isMetered }) {
  const app = createServer((_, response) => {
    response.writeHead(200, { "content-type": "text/event-stream" }).flushHeaders();
    const timer = setInterval(() => response.write(EVENT), 1000);
    response.on("close", () => clearInterval(timer));
  });
  await once(app.listen(0, "127.0.0.1"), "listening");
  const { port } = /** @type {import("node:net").AddressInfo} */ (app.address());
  const genie = dataset.large[2];
  const setting = { app: `http://127.0.0.1:${port}`, genie, folder };
  const guard = isMetered
    ? await startMeteringGuard(url, setting)
    : (await startGuard(url, setting)).guard;

  const open = async (/** @type {number} */ place) => {
    const headers = { authorization: `Bearer ${genie.pass(place).pass}` };
    const call = request(guard.origin + CHAT_PATH, {
      method: "POST",
      headers,
      agent: false,
    });
    const [response] = await once(call.end(JSON.stringify(CHAT)), "response");
    assert.equal(response.statusCode, 200);
    const stream = { response, events: 0 };
    response.on("data", () => stream.events++);
    return stream;
  };
  const opened = [];
  while (opened.length < count) {
    const places = Array.from({ length: OPENED_AT_ONCE }, (_, index) => opened.length + index);
    opened.push(...(await Promise.all(places.map(open))));
  }
  await sleep(SECONDS * 1000);

  const flowing = opened.filter(({ response, events }) => !response.closed && events > SECONDS / 2);
  assert.equal(flowing.length, count, "a stream was closed or held up");
  const memory = whole(peakMemory(guard.pids[0]));
  console.log(
    `\nThe guard's peak memory with ${whole(count)} ${isMetered ? "metered" : "open"} streams: ${memory} MB`,
  );
  for (const { response } of opened) response.destroy();
  await guard.stop();
  app.close();
}
