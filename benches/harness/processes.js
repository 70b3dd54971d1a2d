// Starting and stopping the programs of a run. All of them listen on loopback only.

import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { createServer } from "node:net";
import { setTimeout as sleep } from "node:timers/promises";

/** @type {Set<() => void>} */
const running = new Set();

process.on("exit", () => {
  for (const end of running) end();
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
  const end = () => child.kill(options.killSignal ?? "SIGINT");
  running.add(end);
  const ended = once(child, "exit").finally(() => running.delete(end));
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
      end();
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
