// Starting and stopping the programs of a run. All of them listen on loopback only.

import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { createServer } from "node:net";
import { setTimeout as sleep } from "node:timers/promises";

/** @type {Set<import("node:child_process").ChildProcess>} */
const running = new Set();

process.on("exit", () => {
  for (const child of running) child.kill("SIGINT");
});
for (const signal of ["SIGINT", "SIGTERM"]) process.on(signal, () => process.exit(1));

export async function freePort() {
  const server = createServer().listen(0, "127.0.0.1");
  await once(server, "listening");
  const { port } = /** @type {import("node:net").AddressInfo} */ (server.address());
  await once(server.close(), "close");
  return port;
}

/**
 * Starts a server, and waits until `ready` stops throwing.
 * @param {string[]} command
 * @param {import("node:child_process").SpawnOptions} options
 * @param {() => unknown} ready
 */
export async function start([program, ...args], options, ready) {
  const child = spawn(program, args, { stdio: "ignore", ...options });
  running.add(child);
  const ended = once(child, "exit").finally(() => running.delete(child));
  for (let attempt = 0; ; attempt++) {
    try {
      await ready();
      break;
    } catch (cause) {
      if (attempt > 600 || child.exitCode !== null)
        throw new Error(`${program} did not start`, { cause });
      await sleep(100);
    }
  }
  return {
    pid: Number(child.pid),
    async stop() {
      child.kill("SIGINT");
      await ended;
    },
  };
}

/**
 * Runs a program to its end, and gives what it printed.
 * @param {string[]} command
 * @param {import("node:child_process").ExecFileSyncOptions} [options]
 */
export const run = ([program, ...args], options) =>
  execFileSync(program, args, { stdio: "pipe", ...options })
    .toString()
    .trim();
