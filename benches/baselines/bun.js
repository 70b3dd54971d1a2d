// Bun, with its own Postgres client, which prepares and pipelines. Several processes may share the port.
// Its argument is the size of its pool.

import process from "node:process";
import { SQL, serve } from "bun";
import { handler } from "./service.js";
import { SESSION } from "./statements.js";

const max = Number(process.argv[2]);
const sql = new SQL({ url: process.env.DATABASE_URL, max, connection: SESSION });

serve({
  hostname: "127.0.0.1",
  port: Number(process.env.PORT),
  reusePort: true,
  fetch: handler(({ text }, values) => sql.unsafe(text, values)),
});
