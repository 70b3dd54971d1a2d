// The benchmark. `scripts/bench` installs what it needs and runs it; docs/performance.md explains it.

import { chmodSync, mkdirSync, mkdtempSync, rmSync } from "node:fs";
import { cpus, tmpdir, totalmem } from "node:os";
import { join } from "node:path";
import { parseArgs } from "node:util";
import { againstBaselines, againstMoreRows, unpaged } from "./harness/comparisons.js";
import { OUR_BINARY } from "./harness/contenders.js";
import { connect, program, startPostgres } from "./harness/postgres.js";
import { run } from "./harness/processes.js";
import { seed } from "./harness/seed.js";
import { WORKLOADS } from "./harness/workloads.js";
import { World } from "./harness/world.js";

const { values: options, positionals: chosen } = parseArgs({
  allowPositionals: true,
  options: {
    seconds: { type: "string", default: "4" },
    rounds: { type: "string", default: "3" },
    keep: { type: "string" },
  },
});
const parts = [...Object.keys(WORKLOADS), "more-rows", "unpaged"];
if (!chosen.every((name) => parts.includes(name)))
  throw new Error(`choose among: ${parts.join(", ")}`);

const folder = options.keep ?? mkdtempSync(join(tmpdir(), "genie-bench-"));
mkdirSync(folder, { recursive: true });
// So that the `postgres` user can reach its own folder inside.
chmodSync(folder, 0o711);
const plan = {
  folder,
  seconds: Number(options.seconds),
  rounds: Number(options.rounds),
  wants: (/** @type {string} */ name) => chosen.length === 0 || chosen.includes(name),
};

const postgres = await startPostgres(folder);
try {
  const version = run([program("postgres"), "--version"]);
  console.log(
    `${cpus().length} cores of ${cpus()[0].model}, ${Math.round(totalmem() / 2 ** 30)} GiB; ${version}; Node ${process.version}`,
  );
  const usual = await seeded(1);
  if (plan.wants("more-rows")) await againstMoreRows([usual, await seeded(10)], plan);
  if (plan.wants("unpaged")) await unpaged(usual, plan);
  if (Object.keys(WORKLOADS).some(plan.wants)) await againstBaselines(usual, plan);
} finally {
  await postgres.stop();
  if (!options.keep) rmSync(folder, { recursive: true });
}

/** @param {number} scale */
async function seeded(scale) {
  const [world, name] = [new World(scale), `scale_${scale}`];
  const admin = await connect(postgres.url("postgres"));
  const kept = await admin.query("SELECT FROM pg_database WHERE datname = $1", [name]);
  if (!kept.rowCount) await admin.query(`CREATE DATABASE ${name}`);
  await admin.end();

  const url = postgres.url(name);
  run([OUR_BINARY, "migrate"], { cwd: folder, env: { DATABASE_URL: url } });
  const db = await connect(url);
  if (!(await db.query("SELECT FROM agents LIMIT 1")).rowCount) {
    console.error(`Seeding ${world.genies} Genies.`);
    await seed(db, world);
  }
  await db.end();
  return { url, world };
}
