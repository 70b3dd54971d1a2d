// For `deno serve --parallel`, which runs a worker on each core.

import process from "node:process";
import pg from "pg";
import { handler } from "./service.js";
import { SESSION } from "./statements.js";

const pool = new pg.Pool({
  connectionString: process.env.DATABASE_URL,
  options: Object.entries(SESSION)
    .map(([name, value]) => `-c ${name}=${value}`)
    .join(" "),
  max: 8,
  // Or the pool would close its warm connections while the others have their turn.
  idleTimeoutMillis: 0,
});
// Much cheaper than making a Date of each time.
pg.types.setTypeParser(
  pg.types.builtins.TIMESTAMPTZ,
  (text) => `${text.slice(0, 10)}T${text.slice(11, -3)}Z`,
);

export default {
  fetch: handler(async (statement, values) => (await pool.query({ ...statement, values })).rows),
};
