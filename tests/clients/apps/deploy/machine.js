// A stand-in for the server that docs/guides/class.md sets up. It is a temporary folder in place of
// `/`, with free ports and names under `localhost`. The service, Postgres, Caddy and the SMTP server
// are real. `sudo` and `systemctl` are imitated, and the unit's sandbox isn't applied.

import assert from "node:assert/strict";
import { execFile, execFileSync } from "node:child_process";
import fs from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { createInterface } from "node:readline";
import { text } from "node:stream/consumers";
import { promisify } from "node:util";
import { serve } from "../../browser/support/servers.js";
import { eventually } from "../../browser/support/service.js";
import { freePort, installed, launch } from "../programs.js";
import { DEPLOY, readUnit, repository } from "./files.js";
import { Systemd } from "./systemd.js";

const IS_ROOT = process.getuid() === 0;
/** @type {(...args: string[]) => string} */
const id = (...args) => execFileSync("id", args, { encoding: "utf8" }).trim();
/** The unprivileged user who plays the service's account, as the tests mustn't add a user. */
const ACCOUNT = IS_ROOT ? "nobody" : id("-un");

/**
 * Returns shell scripts that replace the commands which would change the real machine.
 * @param {string} systemd The URL at which the test carries out `systemctl` commands.
 */
function standIns(systemd) {
  const become = IS_ROOT ? 'setpriv --reuid "$user" --regid "$(id -g "$user")" --clear-groups' : "";
  return {
    sudo: `[ "$1" = -u ] || exec "$@"\nuser=$2\nshift 2\nexec ${become} "$@"`,
    systemctl: `exec curl -sS --fail-with-body -d "$*" ${systemd}`,
    sudoedit: 'test -w "$1"',
    "apt-get": "",
    cargo: "",
  };
}

/**
 * Starts the SMTP server of the mail tests.
 * @param {import("node:test").TestContext} t
 * @param {string} log The file in which the server records each mail.
 */
async function startMailServer(t, log) {
  const python = repository("tests/clients/.venv/bin/python");
  const server = launch(t, [python, repository("tests/clients/smtp/server.py"), log]);
  const lines = createInterface(server.stdout)[Symbol.asyncIterator]();
  const port = (await lines.next()).value;
  server.stdin.write("\n");
  assert.equal((await lines.next()).value, "listening", server.complaints);
  return `smtp://127.0.0.1:${port}`;
}

/**
 * Makes a machine that has the repository's `deploy/` folder and a built binary, but nothing installed.
 * @param {import("node:test").TestContext} t
 * @param {{chat: string, quiz: string}} apps The URLs of the two apps to guard.
 */
export async function newMachine(t, apps) {
  const root = fs.mkdtempSync(join(tmpdir(), "genie-machine-"));
  fs.chmodSync(root, 0o755);
  const home = join(root, "home");
  const domain = `localhost:${await freePort()}`;
  const smtp = await startMailServer(t, join(root, "mail.jsonl"));
  const ports = {
    7860: new URL(apps.chat).port,
    8501: new URL(apps.quiz).port,
    9480: await freePort(),
    9481: await freePort(),
    9482: await freePort(),
  };

  /**
   * Replaces the paths, ports, account and domain in a shipped file or a guide with this machine's.
   * @param {string} shipped
   */
  const localize = (shipped) =>
    shipped
      .replace(/\b(7860|8501|948[012])\b/g, (port) => ports[port])
      .replace(/(?<![\w/])\/(etc|var\/lib|usr\/local)\//g, (path) => root + path)
      .replace(/^(account|User)=genie-access$/m, `$1=${ACCOUNT}`)
      .replace(/smtp:\/\/[^']+/, smtp)
      .replace(/(?<!@)school\.example/g, domain);

  /** @type {(path: string, content: string, mode?: number) => void} */
  const write = (path, content, mode) => {
    fs.mkdirSync(dirname(path), { recursive: true });
    fs.writeFileSync(path, content, { mode });
  };
  for (const folder of ["etc/systemd/system", "etc/caddy", "usr/local/bin", "home/.cargo/bin"]) {
    fs.mkdirSync(join(root, folder), { recursive: true });
  }
  for (const name of fs.readdirSync(DEPLOY).filter((name) => !name.startsWith("."))) {
    const file = join(DEPLOY, name);
    const content = localize(fs.readFileSync(file, "utf8"));
    write(join(home, "deploy", name), content, fs.statSync(file).mode);
  }
  fs.symlinkSync(process.env.GENIE_BINARY, join(home, ".cargo/bin/genie-access"));

  const systemd = new Systemd({
    unit: () => readUnit(join(root, "etc/systemd/system/genie-access.service")),
    startCaddy: async () => {
      // These options keep Caddy on loopback, with its own authority, out of the trust store.
      const options = `local_certs\nskip_install_trust\ndefault_bind 127.0.0.1\nhttp_port ${await freePort()}`;
      const shipped = fs.readFileSync(join(root, "etc/caddy/Caddyfile"), "utf8");
      const Caddyfile = shipped.replace(/^\{$/m, `{\n${options}`);
      assert.notEqual(Caddyfile, shipped);
      const env = { XDG_DATA_HOME: root };
      const caddy = launch(t, [installed("caddy"), "run"], { env, files: { Caddyfile } });
      const sites = shipped.match(/reverse_proxy/g).length;
      const certificates = () => caddy.complaints.match(/certificate obtained/g)?.length;
      await eventually("Caddy's certificates", () => certificates() === sites);
      return caddy;
    },
  });
  t.after(async () => {
    await systemd.stop();
    fs.rmSync(root, { recursive: true, force: true, maxRetries: 5 });
  });
  const control = await serve(t, async (request, response) => {
    await systemd.systemctl(await text(request)).catch((error) => {
      response.writeHead(500).write(error.message);
    });
    response.end();
  });
  for (const [name, script] of Object.entries(standIns(control))) {
    write(join(root, "stand-ins", name), `#!/bin/sh\n${script}\n`, 0o755);
  }

  const authority = join(root, "caddy/pki/authorities/local/root.crt");
  const PATH = `${root}/stand-ins:${root}/usr/local/bin:${process.env.PATH}`;
  return {
    root,
    domain,
    authority,
    systemd,
    localize,
    /**
     * Runs a script in the teacher's shell, and returns its stdout. Rejects if a command fails.
     * @param {string} script
     */
    async run(script) {
      const options = { cwd: home, env: { PATH, HOME: home, CURL_CA_BUNDLE: authority } };
      const running = promisify(execFile)(
        "bash",
        ["--norc", "-euo", "pipefail", "-c", localize(script)],
        options,
      );
      const { stdout } = await running.catch((error) => {
        throw new Error(`${error.stdout}\n${error.stderr}`);
      });
      return stdout;
    },
    /**
     * Returns the mails that the SMTP server has accepted for `address`.
     * @param {string} address
     */
    mailTo: (address) =>
      fs
        .readFileSync(join(root, "mail.jsonl"), "utf8")
        .split("\n")
        .slice(0, -1)
        .map((line) => JSON.parse(line))
        .filter((mail) => mail.recipients.includes(address)),
  };
}
