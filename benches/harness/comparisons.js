// The three parts of a run. Each prints its table.

import assert from "node:assert/strict";
import { peakMemory, startContender } from "./contenders.js";
import { Load, post } from "./load.js";
import { databaseRate } from "./pgbench.js";
import { connect } from "./postgres.js";
import { median, medians, millis, printHeadings, printRow, whole } from "./report.js";
import { id, ownersKey } from "./world.js";

/**
 * @typedef {{url: string, world: import("./world.js").World}} Database
 * @typedef {{folder: string, seconds: number, rounds: number, wants: (name: string) => boolean}} Plan
 */

const WARM_UP_SECONDS = 5;

/**
 * Takes turns, so that a slow spell of the machine falls on all alike.
 * @param {{load: Load, url: string}[]} entrants
 * @param {Plan} plan
 */
async function race(entrants, { seconds, rounds }) {
  for (const { load, url } of entrants) {
    await load.verify(url);
    load.measure(url, WARM_UP_SECONDS);
  }
  const results = Array.from({ length: rounds }, () =>
    entrants.map(({ load, url }) => load.measure(url, seconds)),
  );
  return entrants.map((_, index) => medians(results.map((round) => round[index])));
}

/**
 * @param {Database} database
 * @param {Plan} plan
 */
export async function againstBaselines({ url, world }, plan) {
  const names = /** @type {const} */ (["ours", "deno", "fastify"]);
  const servers = await Promise.all(names.map((name) => startContender(name, url, plan.folder)));
  printHeadings(
    "Calls a second",
    "Ours",
    "Deno",
    "Fastify",
    "Ratio",
    "p50 ms: ours, faster baseline",
    "p99 ms",
    "pgbench",
  );
  let singleChecks = Number.NaN;
  // The writes come last, so that the reads all meet the same rows.
  const compared = [
    "check-user",
    "check-pass",
    "check-alone",
    "list",
    "all",
    "check-many",
    "redeem",
    "redeem-hot",
  ];
  for (const name of compared.filter(plan.wants)) {
    const load = new Load(name, world, plan.folder);
    if (name === "check-many") {
      const [{ rate, p50, p99 }] = await race([{ load, url: servers[0].url }], plan);
      printRow(
        name,
        whole(rate),
        "",
        "",
        `${((rate * 100) / singleChecks).toFixed(2)} of our check-user`,
        millis(p50),
        millis(p99),
        "",
      );
      continue;
    }
    const [ours, deno, fastify] = await race(
      servers.map((server) => ({ load, url: server.url })),
      plan,
    );
    const best = deno.rate > fastify.rate ? deno : fastify;
    if (name === "check-user") singleChecks = ours.rate;
    printRow(
      name,
      ...[ours, deno, fastify].map(({ rate }) => whole(rate)),
      (ours.rate / best.rate).toFixed(2),
      `${millis(ours.p50)}, ${millis(best.p50)}`,
      `${millis(ours.p99)}, ${millis(best.p99)}`,
      whole(databaseRate(name, url, plan.seconds, plan.folder)),
    );
  }
  console.log(`\nOur process's peak memory: ${peakMemory(servers[0]).toFixed(1)} MB`);
  await Promise.all(servers.map((server) => server.stop()));

  const db = await connect(url);
  const miscounted = await db.query(`SELECT FROM agent_access_grants AS link
    WHERE use_count <> (SELECT count(*) FROM admissions WHERE grant_id = link.id)`);
  await db.end();
  assert.equal(miscounted.rowCount, 0, "a link's use_count is not its number of admissions");
}

/**
 * @param {Database[]} databases the usual one, and the larger
 * @param {Plan} plan
 */
export async function againstMoreRows(databases, plan) {
  const servers = await Promise.all(
    databases.map(({ url }) => startContender("ours", url, plan.folder)),
  );
  printHeadings("Calls a second", "1M agent users", "10M", "Change");
  const listings = [
    "list",
    "all",
    "requests",
    "events",
    "list-deliveries",
    "list-admissions",
    "list-genies",
  ];
  for (const name of ["check-user", "check-pass", ...listings]) {
    const entrants = databases.map(({ world }, index) => ({
      load: new Load(name, world, plan.folder),
      url: servers[index].url,
    }));
    const [small, large] = await race(entrants, plan);
    printRow(
      name,
      whole(small.rate),
      whole(large.rate),
      `${((large.rate / small.rate - 1) * 100).toFixed(0)}%`,
    );
  }
  await Promise.all(servers.map((server) => server.stop()));
}

/**
 * @param {Database} database
 * @param {Plan} plan
 */
export async function unpaged({ url, world }, { folder, rounds }) {
  printHeadings("People in one `all`", "Answer, MB", "Time, ms", "Peak memory, MB");
  for (const [index, people] of [25_000, 50_000, 100_000].entries()) {
    const [server, genie] = [await startContender("ours", url, folder), world.genies + index];
    const call = { key: ownersKey(genie), body: { action: "all", id: id("genie", genie) } };
    const times = [];
    let [answer, memory] = ["", 0];
    for (let round = 0; round < rounds; round++) {
      const started = performance.now();
      answer = await (await post(server.url, call)).text();
      times.push(performance.now() - started);
      memory ||= peakMemory(server);
    }
    assert.equal(JSON.parse(answer).users.length, people);
    printRow(whole(people), (answer.length / 1e6).toFixed(1), whole(median(times)), whole(memory));
    await server.stop();
  }
}
