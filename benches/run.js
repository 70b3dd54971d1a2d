// `scripts/bench` runs this file to start the benchmark, which docs/performance.md explains.

import { chmodSync, mkdirSync, mkdtempSync, rmSync } from "node:fs";
import { cpus, tmpdir, totalmem } from "node:os";
import { join, resolve } from "node:path";
import { parseArgs } from "node:util";
import { BASELINES, BUN, DENO } from "./harness/contenders.js";
import { prepare } from "./harness/databases.js";
import { program, startPostgres } from "./harness/postgres.js";
import { run } from "./harness/processes.js";
import { WORKLOADS } from "./harness/workloads.js";
import { Dataset } from "./harness/world.js";
import { calls } from "./parts/calls.js";
import { deletion } from "./parts/deletion.js";
import { largerGenie, moreGenies } from "./parts/growth.js";
import { guard } from "./parts/guard.js";
import { limits } from "./parts/limits.js";
import { metering } from "./parts/metering.js";
import { streams } from "./parts/streams.js";
import { unpaged } from "./parts/unpaged.js";

/**
 * @typedef {import("./harness/databases.js").Database} Database
 * @type {Record<string, (usual: Database, plan: import("./harness/race.js").Plan) => Promise<void>>}
 */
const PARTS = {
  limits,
  unpaged,
  guard,
  metering,
  streams,
  "larger-genie": largerGenie,
  deletion,
  // Neither database has the extra-large Genies, so each table in the second is ten times as big.
  "more-genies": async (_, plan) => moreGenies([await prepared(1), await prepared(10)], plan),
};

const { values: options, positionals: chosen } = parseArgs({
  allowPositionals: true,
  options: {
    seconds: { type: "string", default: "3" },
    rounds: { type: "string", default: "3" },
    baselines: { type: "string", default: Object.keys(BASELINES).join() },
    keep: { type: "string" },
  },
});
const baselines = options.baselines.split(",").filter(Boolean);
requireAmong(chosen, [...Object.keys(WORKLOADS), ...Object.keys(PARTS)]);
requireAmong(baselines, Object.keys(BASELINES));

const folder = resolve(options.keep ?? mkdtempSync(join(tmpdir(), "genie-bench-")));
mkdirSync(folder, { recursive: true });
// The `postgres` user must be able to traverse this folder to reach its data directory.
chmodSync(folder, 0o711);
const postgres = await startPostgres(folder);
const prepared = (/** @type {number} */ scale) => prepare(postgres, new Dataset({ scale }));
const plan = {
  folder,
  postgresPid: postgres.pid,
  seconds: Number(options.seconds),
  rounds: Number(options.rounds),
  baselines,
  wants: (/** @type {string} */ name) => chosen.length === 0 || chosen.includes(name),
};

try {
  console.log(await describeMachine());
  if (Object.keys(WORKLOADS).some(plan.wants)) await calls(await prepared(1), plan);
  const parts = Object.entries(PARTS).filter(([name]) => plan.wants(name));
  if (parts.length > 0) {
    const usual = await prepare(postgres, new Dataset({ hasLargeGenies: true }));
    for (const [, part] of parts) await part(usual, plan);
  }
} finally {
  await postgres.stop();
  if (!options.keep) rmSync(folder, { recursive: true });
}

/**
 * @param {string[]} names
 * @param {string[]} known
 */
function requireAmong(names, known) {
  const unknown = names.find((name) => !known.includes(name));
  if (unknown) throw new Error(`${unknown} is not one of: ${known.join(", ")}`);
}

async function describeMachine() {
  const version = async (/** @type {string} */ path) =>
    /\d[\d.]+/.exec(await run([path, "--version"]))?.[0];
  const [postgres, bun, deno] = await Promise.all([program("postgres"), BUN, DENO].map(version));
  const memory = Math.round(totalmem() / 2 ** 30);
  return `${cpus().length} cores of ${cpus()[0].model}, ${memory} GiB; Postgres ${postgres}, Bun ${bun}, Deno ${deno}`;
}
