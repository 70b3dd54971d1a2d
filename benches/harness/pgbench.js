// The database's own rate: the baselines' statement for an action, with no HTTP and no key.

import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { SESSION_OPTIONS, STATEMENTS } from "../baselines/statements.js";
import { program } from "./postgres.js";
import { run } from "./processes.js";
import { GENIES } from "./world.js";

const GENIE = "bench_id(1, :genie)";
const NEW_PASS = "sha256(uuid_send(gen_random_uuid()))";

/** @type {Record<string, {statement: string, pick: string, values: string[]}>} */
const SCRIPTS = {
  "check-user": {
    statement: STATEMENTS.checkUser,
    pick: `(:genie * 7919 + random(0, 149) * 997) % ${GENIES * 20}`,
    values: [GENIE, "bench_id(3, :pick)"],
  },
  "check-pass": {
    statement: STATEMENTS.checkPass,
    pick: `random(0, 29) * ${GENIES} + :genie + 1`,
    values: [GENIE, "bench_digest('b', :pick, 63)"],
  },
  list: { statement: STATEMENTS.list, pick: "0", values: [GENIE] },
  all: { statement: STATEMENTS.all, pick: "0", values: [GENIE] },
  redeem: {
    statement: STATEMENTS.redeem,
    pick: `(10 * random(0, 1) + random(0, 8)) * ${GENIES} + :genie + 1`,
    values: ["bench_digest('a', :pick, 63)", NEW_PASS],
  },
  "redeem-hot": {
    statement: STATEMENTS.redeem,
    pick: `${GENIES + 1}`,
    values: ["bench_digest('a', :pick, 63)", NEW_PASS],
  },
};

/**
 * @param {string} workload
 * @param {string} databaseUrl
 * @param {number} seconds
 * @param {string} folder
 */
export function databaseRate(workload, databaseUrl, seconds, folder) {
  if (!(workload in SCRIPTS)) return undefined;
  const { statement, pick, values } = SCRIPTS[workload];
  const file = join(folder, "pgbench.sql");
  const sql = statement.replace(/\$(\d)/g, (_, number) => values[number - 1]);
  writeFileSync(file, `\\set genie random(0, ${GENIES - 1})\n\\set pick ${pick}\n${sql};\n`);
  const command = [
    program("pgbench"),
    "-n",
    "-Mprepared",
    "-c16",
    `-T${seconds}`,
    "-f",
    file,
    databaseUrl,
  ];
  return Number(/tps = ([\d.]+)/.exec(run(command, { env: { PGOPTIONS: SESSION_OPTIONS } }))?.[1]);
}
