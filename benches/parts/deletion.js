// This benchmark measures how much the `check` API call slows down while a share link with a
// million visitors is deleted from another Genie, and its rows are cleaned up in the background.

import assert from "node:assert/strict";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { startContender } from "../harness/contenders.js";
import { Load, send } from "../harness/load.js";
import { connect, query } from "../harness/postgres.js";
import { WARM_UP_SECONDS } from "../harness/race.js";
import { millis, printHeadings, printRow, whole } from "../harness/report.js";
import { WORKLOADS } from "../harness/workloads.js";
import { apiKey } from "../harness/world.js";

const USUAL_SECONDS = 20;
const MAX_SECONDS = 900;

/**
 * @param {import("../harness/databases.js").Database} database
 * @param {import("../harness/race.js").Plan} plan
 */
export async function deletion({ url, dataset }, plan) {
  const server = await startContender("ours", url, plan.folder);
  const file = join(plan.folder, "calls.txt");
  const workload = WORKLOADS["check-pass-key"];
  const load = new Load(workload, (random) => dataset.genie(random(dataset.genies)), file);
  await load.verify(server.origin);
  await load.measure(server.origin, WARM_UP_SECONDS);
  const usual = await load.measure(server.origin, USUAL_SECONDS);

  const { owner, link } = dataset.large[dataset.large.length - 1];
  const deleteAndSweep = async () => {
    // The deletion waits a second so that wrk is already sending requests when it starts.
    await sleep(1000);
    const body = { action: "delete", id: link(0) };
    const deleted = await send(server.origin, { bearer: apiKey(owner), body });
    assert(deleted.ok, await deleted.text());
    const db = await connect(url);
    while ((await db.query("SELECT FROM sweeps")).rowCount) await sleep(500);
    await db.end();
  };
  const meanwhile = await load.measure(server.origin, MAX_SECONDS, deleteAndSweep());
  await server.stop();
  assert.deepEqual(await query(url, `SELECT FROM admissions WHERE grant_id = ${link(0)}`), []);

  printHeadings("check-pass-key", "Seconds", "Calls a second", "p99 ms", "Of the usual p99");
  const rows = { Usually: usual, "During the deletion": meanwhile };
  for (const [name, { calls, rate, p99 }] of Object.entries(rows))
    printRow(name, whole(calls / rate), whole(rate), millis(p99), (p99 / usual.p99).toFixed(2));
}
