// Checks, while another owner's link with a million admissions is deleted and swept.

import assert from "node:assert/strict";
import { join } from "node:path";
import { startContender } from "../harness/contenders.js";
import { Load, send } from "../harness/load.js";
import { query } from "../harness/postgres.js";
import { race, turn } from "../harness/race.js";
import { medians, millis, printHeadings, printRow, whole } from "../harness/report.js";
import { WORKLOADS } from "../harness/workloads.js";
import { apiKey } from "../harness/world.js";

/**
 * @param {import("../harness/databases.js").Database} database
 * @param {import("../harness/race.js").Plan} plan
 */
export async function deletion({ url, world }, plan) {
  const server = await startContender("ours", url, plan.folder);
  const file = join(plan.folder, "calls.txt");
  const workload = WORKLOADS["check-pass-key"];
  const load = new Load(workload, (random) => world.genie(random(world.genies)), file);
  const [usual] = await race([{ load, server }], plan);

  const { owner, link } = world.large[world.large.length - 1];
  const body = { action: "delete", id: link(0) };
  const started = performance.now();
  const [first, deleted] = await Promise.all([
    turn({ load, server }, plan),
    send(server.origin, { bearer: apiKey(owner), body }),
  ]);
  assert(deleted.ok, await deleted.text());
  const turns = [first];
  while ((await query(url, "SELECT FROM sweeps")).length)
    turns.push(await turn({ load, server }, plan));
  const seconds = (performance.now() - started) / 1000;
  await server.stop();
  assert.deepEqual(await query(url, `SELECT FROM admissions WHERE grant_id = ${link(0)}`), []);

  printHeadings("check-pass-key", "Calls a second", "p99 ms", "Of the usual p99");
  const rows = {
    Usually: usual,
    [`In the ${whole(seconds)} s of the deletion`]: medians(turns),
    [`In its worst ${plan.seconds} s`]: turns.toSorted((a, b) => b.p99 - a.p99)[0],
  };
  for (const [name, { rate, p99 }] of Object.entries(rows))
    printRow(name, whole(rate), millis(p99), (p99 / usual.p99).toFixed(2));
}
