// Fills a migrated database with a world.

import { readFileSync } from "node:fs";
import { seal } from "../baselines/sealing.js";
import { token } from "./world.js";

const BATCH = 20_000;

/**
 * @param {import("pg").Client} db
 * @param {import("./world.js").World} world
 */
export async function seed(db, world) {
  // The rows are consistent by construction, so the foreign keys needn't be checked.
  await db.query(`BEGIN; SET LOCAL session_replication_role = replica; SET LOCAL bench.genies = ${world.genies};
                  CREATE TEMPORARY TABLE sealed_tokens (n bigint, sealed bytea) ON COMMIT DROP`);
  for (let first = 1; first <= world.grants; first += BATCH) {
    const numbers = Array.from({ length: BATCH }, (_, offset) => first + offset);
    await db.query("INSERT INTO sealed_tokens SELECT * FROM unnest($1::bigint[], $2::bytea[])", [
      numbers,
      numbers.map((number) => seal(token(number))),
    ]);
  }

  // Building an index afterwards is far quicker than keeping it up.
  const { rows: indexes } = await db.query(`
    SELECT indexname, indexdef FROM pg_indexes
    WHERE schemaname = 'genie_access' AND indexname NOT IN (SELECT conname FROM pg_constraint)`);
  for (const { indexname } of indexes) await db.query(`DROP INDEX ${indexname}`);
  await db.query(readFileSync(new URL("seed.sql", import.meta.url), "utf8"));
  for (const { indexdef } of indexes) await db.query(indexdef);
  await db.query("COMMIT");
  await db.query("VACUUM (FREEZE, ANALYZE)");
  await db.query("CHECKPOINT");
}
