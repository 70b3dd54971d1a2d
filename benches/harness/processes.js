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
 * Starts a server process, and calls `ready` every 100 ms until `ready` stops throwing.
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
 * Runs a program until it exits, and returns its standard output.
 * @param {string[]} command
 * @param {import("node:child_process").ExecFileOptions} [options]
 * @param {Promise<unknown>} [interruption] When this promise settles, the program is sent SIGINT.
 */
export async function run([program, ...args], options, interruption) {
  const ended = promisify(execFile)(program, args, options);
  interruption?.finally(() => ended.child.kill("SIGINT"));
  return (await ended).stdout.toString().trim();
}

/**
 * Returns the CPU time, in microseconds, that the given processes and their children have used.
 * @param {number[]} pids
 */
export function processorTime(pids) {
  let ticks = 0;
  for (const pid of readdirSync("/proc").map(Number).filter(Boolean)) {
    const [, parent, ...rest] = statFields(pid);
    if (pids.includes(pid) || pids.includes(parent))
      ticks += rest.slice(9, 13).reduce((sum, time) => sum + time, 0);
  }
  return ticks * 10_000;
}

/**
 * Returns the fields of `/proc/PID/stat` after the command name, or [] if the process has exited.
 * @param {number} pid
 */
function statFields(pid) {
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
 * Returns the peak resident memory of a process, in MB.
 * @param {number} pid
 */
export const peakMemory = (pid) =>
  (Number(/VmHWM:\s*(\d+)/.exec(readFileSync(`/proc/${pid}/status`, "utf8"))?.[1]) * 1024) / 1e6;
