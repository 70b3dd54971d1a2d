// All benchmarked servers share this Postgres, which has fsync on and can cache all of the data.

import { chownSync, existsSync, mkdirSync } from "node:fs";
import { totalmem } from "node:os";
import { join } from "node:path";
import pg from "pg";
import { freePort, run, start } from "./processes.js";

/** @typedef {Awaited<ReturnType<typeof startPostgres>>} Postgres */

/** @param {string} name */
export const program = (name) => join(String(process.env.POSTGRES_PROGRAMS), name);

/** @param {string} url */
export async function connect(url) {
  const client = new pg.Client({ connectionString: url, options: "-c search_path=genie_access" });
  await client.connect();
  return client;
}

/**
 * @param {string} url
 * @param {string} text
 */
export async function query(url, text) {
  const client = await connect(url);
  try {
    return (await client.query(text)).rows;
  } finally {
    await client.end();
  }
}

/** @param {string} parent */
export async function startPostgres(parent) {
  const folder = join(parent, "postgres");
  mkdirSync(folder, { recursive: true, mode: 0o700 });
  // Postgres refuses to run as root.
  const account = process.getuid?.() === 0 && {
    uid: Number(await run(["id", "-u", "postgres"])),
    gid: Number(await run(["id", "-g", "postgres"])),
  };
  if (account) chownSync(folder, account.uid, account.gid);
  const options = { cwd: folder, ...account };
  if (!existsSync(join(folder, "PG_VERSION"))) {
    await run(
      [
        program("initdb"),
        "--username=postgres",
        "--auth=trust",
        "--encoding=UTF8",
        "--no-locale",
        folder,
      ],
      options,
    );
  }

  const port = await freePort();
  const settings = [
    `port=${port}`,
    "listen_addresses=127.0.0.1",
    "unix_socket_directories=",
    "fsync=on",
    "synchronous_commit=on",
    `shared_buffers=${Math.floor((totalmem() * 0.45) / 2 ** 20)}MB`,
    "max_wal_size=8GB",
    "maintenance_work_mem=512MB",
  ];
  /** @param {string} database */
  const url = (database) => `postgres://postgres@127.0.0.1:${port}/${database}`;
  const command = [
    program("postgres"),
    "-D",
    folder,
    ...settings.flatMap((setting) => ["-c", setting]),
  ];
  return {
    url,
    parent,
    ...(await start(command, options, async () => (await connect(url("postgres"))).end())),
  };
}
