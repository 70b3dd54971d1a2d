// The servers that are measured.

import { openSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { SECRET_KEY } from "../baselines/sealing.js";
import { post } from "./load.js";
import { freePort, run, start } from "./processes.js";
import { SERVICE_KEY } from "./world.js";

/** @typedef {"ours" | "deno" | "fastify"} Name */
/** @typedef {Awaited<ReturnType<typeof startContender>>} Contender */

export const OUR_BINARY = String(process.env.GENIE_ACCESS_BINARY);

/** @param {string} path */
const inBenches = (path) => fileURLToPath(new URL(`../${path}`, import.meta.url));

/** The program itself, as the package's wrapper doesn't pass signals on. */
const DENO = run([inBenches("node_modules/.bin/deno"), "eval", "console.log(Deno.execPath())"], {
  env: { ...process.env, DENO_NO_UPDATE_CHECK: "1" },
});

/**
 * Ours runs with its defaults, and logs every call to a file. Only its rate limits are off.
 * @param {Name} name
 * @param {string} databaseUrl
 * @param {string} folder
 */
export async function startContender(name, databaseUrl, folder) {
  const port = String(await freePort());
  const command = {
    ours: [OUR_BINARY],
    fastify: [process.execPath, inBenches("baselines/fastify.js")],
    deno: [
      DENO,
      "serve",
      "--parallel",
      "--allow-all",
      "--no-lock",
      "--host=127.0.0.1",
      `--port=${port}`,
      inBenches("baselines/deno.js"),
    ],
  }[name];
  const env = {
    PATH: process.env.PATH,
    NODE_ENV: "production",
    DENO_DIR: join(folder, "deno"),
    DENO_NO_UPDATE_CHECK: "1",
    PORT: port,
    DATABASE_URL: databaseUrl,
    GENIE_BIND: `127.0.0.1:${port}`,
    GENIE_PUBLIC_URL: "https://access.example.com",
    GENIE_SECRET_KEY: SECRET_KEY,
    GENIE_SERVICE_KEY: SERVICE_KEY,
    GENIE_KEY_RATE_LIMIT: "0",
    GENIE_VISITOR_RATE_LIMIT: "0",
  };
  const log = openSync(join(folder, `${name}.log`), "w");
  const url = `http://127.0.0.1:${port}/genie-access`;
  const ready = () => post(url, { key: "", body: {} });
  // Killed, because Deno would wait for its pool to close.
  const server = await start(
    command,
    {
      cwd: name === "ours" ? folder : inBenches(""),
      env,
      killSignal: "SIGKILL",
      stdio: ["ignore", log, log],
    },
    ready,
  );
  return { name, url, ...server };
}

/**
 * The most memory that the process has held, in MB.
 * @param {Contender} contender
 */
export const peakMemory = ({ pid }) =>
  (Number(/VmHWM:\s*(\d+)/.exec(readFileSync(`/proc/${pid}/status`, "utf8"))?.[1]) * 1024) / 1e6;
