// This benchmark compares the throughput of genie-access and the baselines on each workload.

import assert from "node:assert/strict";
import { join } from "node:path";
import { startContender } from "../harness/contenders.js";
import { Load } from "../harness/load.js";
import { query } from "../harness/postgres.js";
import { peakMemory } from "../harness/processes.js";
import { race } from "../harness/race.js";
import { millis, printHeadings, printRow, whole } from "../harness/report.js";
import { WORKLOADS } from "../harness/workloads.js";

/**
 * @param {import("../harness/databases.js").Database} database
 * @param {import("../harness/race.js").Plan} plan
 */
export async function calls({ url, dataset }, plan) {
  const names = ["ours", ...plan.baselines];
  const servers = await Promise.all(names.map((name) => startContender(name, url, plan.folder)));
  printHeadings("Calls a second", ...names, "Ratio", "p99 ms", "Server µs", "Postgres µs");

  for (const [name, workload] of Object.entries(WORKLOADS).filter(([name]) => plan.wants(name))) {
    const file = join(plan.folder, "calls.txt");
    const load = new Load(workload, (random) => dataset.genie(random(dataset.genies)), file);
    const entrants = servers.map((server) => ({ load, server }));
    const results = await race(workload.isOursOnly ? entrants.slice(0, 1) : entrants, plan);
    const [ours, ...others] = results;
    const pair = [ours, ...others.toSorted((a, b) => b.rate - a.rate).slice(0, 1)];
    printRow(
      name,
      ...names.map((_, index) => (results[index] ? whole(results[index].rate) : "")),
      pair[1] ? (ours.rate / pair[1].rate).toFixed(2) : "",
      pair.map(({ p99 }) => millis(p99)).join(", "),
      pair.map(({ serverTime }) => whole(serverTime)).join(", "),
      pair.map(({ postgresTime }) => whole(postgresTime)).join(", "),
    );
  }
  console.log(`\nOur process's peak memory: ${peakMemory(servers[0].pids[0]).toFixed(1)} MB`);
  await Promise.all(servers.map((server) => server.stop()));

  const miscounted = await query(
    url,
    `SELECT 'link ' || id AS what FROM agent_access_grants AS link
     WHERE use_count <> (SELECT count(*) FROM admissions WHERE grant_id = link.id)
     UNION ALL
     SELECT 'Genie ' || agent_id FROM daily_totals AS total
     WHERE (spent, visitors) <> (SELECT sum(spent), count(*) FROM daily_visitors
                                 WHERE (agent_id, day) = (total.agent_id, total.day))
     UNION ALL
     SELECT 'visitor ' || visitor_key
     FROM (SELECT agent_id, day, visitor_key, sum(coalesce(settled, amount)) AS held
           FROM holds GROUP BY 1, 2, 3) AS holders
     LEFT JOIN daily_visitors USING (agent_id, day, visitor_key) WHERE spent IS DISTINCT FROM held`,
  );
  assert.deepEqual(miscounted, [], "a count is not the sum of its rows");
}
