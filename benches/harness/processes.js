// Starting and stopping the programs of a run. All of them listen on loopback only.

import { execFile, spawn } from "node:child_process";
import { once } from "node:events";
import { readdirSync, readFileSync } from "node:fs";
import { createServer } from "node:net";
import { setTimeout as sleep } from "node:timers/promises";
import { promisify } from "node:util";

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
 * @param {import("node:child_process").ExecFileOptions} [options]
 * @param {Promise<unknown>} [interruption] when to press Ctrl-C
 */
export async function run([program, ...args], options, interruption) {
  const ended = promisify(execFile)(program, args, options);
  interruption?.finally(() => ended.child.kill("SIGINT"));
  return (await ended).stdout.toString().trim();
}

/**
 * The processor time that some processes and their children have used, in microseconds.
 * @param {number[]} pids
 */
export function processorTime(pids) {
  let ticks = 0;
  for (const pid of readdirSync("/proc").map(Number).filter(Boolean)) {
    const [, parent, ...rest] = status(pid);
    if (pids.includes(pid) || pids.includes(parent))
      ticks += rest.slice(9, 13).reduce((sum, time) => sum + time, 0);
  }
  return ticks * 10_000;
}

/**
 * The fields of `/proc/PID/stat` after the name, or none if the process has ended.
 * @param {number} pid
 */
function status(pid) {
  try {
    const line = readFileSync(`/proc/${pid}/stat`, "utf8");
    return line
      .slice(line.lastIndexOf(")") + 2)
      .split(" ")
      .map(Number);
  } catch {
    return [];
  }
}

/**
 * The most memory that the process has held, in MB.
 * @param {number} pid
 */
export const peakMemory = (pid) =>
  (Number(/VmHWM:\s*(\d+)/.exec(readFileSync(`/proc/${pid}/status`, "utf8"))?.[1]) * 1024) / 1e6;
