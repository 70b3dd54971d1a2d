// Plays systemd's part for the installed unit: its user, working folder, umask and commands.

import assert from "node:assert/strict";
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";

/** @typedef {import("node:child_process").ChildProcess} ChildProcess */

/** The PATH that systemd gives a service. */
const PATH = "/usr/local/sbin:/usr/local/bin:/usr/sbin:/usr/bin:/sbin:/bin";

export class Systemd {
  /** What the service and Caddy have written to stdout and stderr, over all their starts. */
  journal = "";
  #machine;
  #main;

  /** @param {{unit: () => Record<string, string>, startCaddy: () => Promise<ChildProcess>}} machine */
  constructor(machine) {
    this.#machine = machine;
  }

  /** @param {string} command The arguments of `systemctl`. */
  async systemctl(command) {
    switch (command) {
      case "daemon-reload":
        return;
      case "restart caddy":
        return void this.#log(await this.#machine.startCaddy());
      case "enable --now genie-access":
      case "restart genie-access":
        await this.stop();
        return this.#start();
      case "stop genie-access":
        return this.stop();
      default:
        assert.fail(`the stand-in doesn't know: systemctl ${command}`);
    }
  }

  /** Signals only the main process, as `KillMode=mixed` does, and asserts that it exits cleanly. */
  async stop() {
    // `kill` returns false if the process has already ended.
    if (!this.#main?.kill("SIGTERM")) return;
    assert.deepEqual(await once(this.#main, "close"), [0, null], this.journal);
  }

  async #start() {
    const unit = this.#machine.unit();
    this.#main = this.#execute(unit, unit.ExecStart);
    const check = this.#execute(unit, unit.ExecStartPost, { MAINPID: this.#main.pid });
    const [status] = await once(check, "close");
    assert.equal(status, 0, `the unit failed to start:\n${this.journal}`);
  }

  /**
   * Runs one of the unit's command lines. A shell splits it, as it reads single quotes as systemd does.
   * @param {Record<string, string>} unit
   * @param {string} line
   * @param {Record<string, number>} [variables]
   */
  #execute(unit, line, variables) {
    const [uid, gid] = ["-u", "-g"].map((flag) => Number(execFileSync("id", [flag, unit.User])));
    const child = spawn("/bin/sh", ["-c", `umask ${unit.UMask}; exec ${line}`], {
      cwd: unit.WorkingDirectory,
      env: { PATH, ...variables },
      stdio: ["ignore", "pipe", "pipe"],
      uid,
      gid,
    });
    return this.#log(child);
  }

  /** @param {ChildProcess} child */
  #log(child) {
    for (const stream of [child.stdout, child.stderr]) {
      stream.on("data", (text) => {
        this.journal += text;
      });
    }
    return child;
  }
}
