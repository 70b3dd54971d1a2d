// The seeded databases, each read into Postgres's cache before anything is measured on it.

import { OUR_BINARY } from "./contenders.js";
import { connect, query } from "./postgres.js";
import { run } from "./processes.js";
import { seed } from "./seed.js";

/**
 * @typedef {import("./world.js").World} World
 * @typedef {{url: string, world: World}} Database
 * @typedef {import("./postgres.js").Postgres} Postgres
 */

/**
 * Gives a new copy of the seed, as a run's writes would spoil it for the next.
 * @param {Postgres} postgres
 * @param {World} world
 * @returns {Promise<Database>}
 */
export async function prepare(postgres, world) {
  const [seeded, copy] = [`seed_${world.name}`, `run_${world.name}`];
  const admin = (/** @type {string} */ text) => query(postgres.url("postgres"), text);

  if (!(await admin(`SELECT FROM pg_database WHERE datname = '${seeded}'`)).length) {
    console.error(`Seeding ${world.genies} Genies.`);
    await admin("DROP DATABASE IF EXISTS unfinished");
    await admin("CREATE DATABASE unfinished");
    const url = postgres.url("unfinished");
    await run([OUR_BINARY, "migrate"], { cwd: postgres.parent, env: { DATABASE_URL: url } });
    const db = await connect(url);
    await seed(db, world);
    await db.end();
    await admin(`ALTER DATABASE unfinished RENAME TO ${seeded}`);
  }
  const [{ server_version_num: version }] = await admin("SHOW server_version_num");
  const strategy = version >= 150_000 ? "STRATEGY FILE_COPY" : "";
  await admin(`DROP DATABASE IF EXISTS ${copy} WITH (FORCE)`);
  await admin(`CREATE DATABASE ${copy} TEMPLATE ${seeded} ${strategy}`);

  const url = postgres.url(copy);
  await query(url, "CREATE EXTENSION pg_prewarm SCHEMA public");
  await query(
    url,
    `SELECT public.pg_prewarm(oid) FROM pg_class
     WHERE relnamespace = 'genie_access'::regnamespace AND relkind IN ('r', 'i')`,
  );
  await query(url, "CHECKPOINT");
  return { url, world };
}
