// The servers that are measured.

import { openSync } from "node:fs";
import { availableParallelism } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { SECRET_KEY } from "../baselines/sealing.js";
import { send } from "./load.js";
import { freePort, run, start } from "./processes.js";
import { JWT_SECRET, SERVICE_KEY } from "./world.js";

/** @typedef {{name: string, origin: string, pids: number[], stop: () => Promise<unknown>}} Contender */

export const OUR_BINARY = String(process.env.GENIE_ACCESS_BINARY);

/** @param {string} path */
export const inBenches = (path) => fileURLToPath(new URL(`../${path}`, import.meta.url));

const QUIET = { PATH: process.env.PATH, DENO_NO_UPDATE_CHECK: "1", DO_NOT_TRACK: "1" };
const ARCHITECTURE = process.arch === "arm64" ? "aarch64" : process.arch;
export const BUN = inBenches(`node_modules/@oven/bun-linux-${ARCHITECTURE}/bin/bun`);
/** The program itself, as the package's wrapper doesn't pass signals on. */
export const DENO = await run(
  [inBenches("node_modules/.bin/deno"), "eval", "console.log(Deno.execPath())"],
  { env: QUIET },
);

const bun = [BUN, "--no-install", inBenches("baselines/bun.js")];
const deno = [DENO, "serve", "--parallel", "--allow-all", "--no-lock", "--host=127.0.0.1"];

/** @type {Record<string, (port: number) => string[][]>} the command of each process */
export const BASELINES = {
  bun: () => [[...bun, "10"]],
  "bun-per-core": () => Array(availableParallelism()).fill([...bun, "4"]),
  deno: (port) => [[...deno, `--port=${port}`, inBenches("baselines/deno.js")]],
};

/**
 * Ours runs with its defaults, and logs every call to a file. Its rate limits count, and are only
 * raised, as all calls come from one address.
 * @param {string} name "ours", or a baseline
 * @param {string} databaseUrl
 * @param {string} folder
 * @param {string[]} [args] for ours
 * @returns {Promise<Contender>}
 */
export async function startContender(name, databaseUrl, folder, args = []) {
  const port = await freePort();
  const env = {
    ...QUIET,
    NODE_ENV: "production",
    DENO_DIR: join(folder, "deno"),
    PORT: String(port),
    DATABASE_URL: databaseUrl,
    GENIE_BIND: `127.0.0.1:${port}`,
    GENIE_PUBLIC_URL: "https://access.example.com",
    GENIE_SECRET_KEY: SECRET_KEY,
    GENIE_SERVICE_KEY: SERVICE_KEY,
    GENIE_JWT_SECRET: JWT_SECRET,
    GENIE_JWT_TRUST_EMAIL: "true",
    // Nothing listens there, so ours queues its mail and sends none, as the baselines do.
    GENIE_MAIL: `smtp://127.0.0.1:${await freePort()}`,
    GENIE_MAIL_FROM: "genie@example.com",
    GENIE_KEY_RATE_LIMIT: "100000000",
    GENIE_VISITOR_RATE_LIMIT: "100000000",
  };
  const log = openSync(join(folder, `${name}-${port}.log`), "w");
  const origin = `http://127.0.0.1:${port}`;
  const commands = name === "ours" ? [[OUR_BINARY, ...args]] : BASELINES[name](port);
  const cwd = name === "ours" ? folder : inBenches("");
  const servers = await Promise.all(
    commands.map((command) =>
      // Killed, because Deno would wait for its pool to close.
      start(command, { cwd, env, killSignal: "SIGKILL", stdio: ["ignore", log, log] }, () =>
        send(origin, { body: {} }),
      ),
    ),
  );
  const stop = () => Promise.all(servers.map((server) => server.stop()));
  return { name, origin, pids: servers.map(({ pid }) => pid), stop };
}
