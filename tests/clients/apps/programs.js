// These helpers start real apps and reverse proxies, and stop each when its test ends.

import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { chmodSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { connect, createServer } from "node:net";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { setTimeout } from "node:timers/promises";

export const installed = (name) => join(import.meta.dirname, ".venv/bin", name);
export const source = (name) => join(import.meta.dirname, "python", name);

const NO_TELEMETRY = {
  PYTHONPATH: source(""),
  PYTHONDONTWRITEBYTECODE: "1",
  GRADIO_ANALYTICS_ENABLED: "False",
  HF_HUB_DISABLE_TELEMETRY: "1",
  STREAMLIT_BROWSER_GATHER_USAGE_STATS: "false",
  TRACELOOP_TELEMETRY: "false",
};

export async function freePort() {
  const server = createServer().listen(0, "127.0.0.1");
  await once(server, "listening");
  const { port } = server.address();
  await once(server.close(), "close");
  return port;
}

/** Runs a program until the test ends, in a new temporary directory that holds `files`. */
export function launch(t, [program, ...args], { env, files = {} } = {}) {
  const folder = mkdtempSync(join(tmpdir(), "genie-app-"));
  // The directory is made world-readable, because when root starts nginx, its workers run as
  // another user.
  chmodSync(folder, 0o755);
  for (const [name, text] of Object.entries(files)) writeFileSync(join(folder, name), text);
  const child = spawn(program, args, {
    cwd: folder,
    env: { PATH: process.env.PATH, HOME: folder, TMPDIR: folder, ...NO_TELEMETRY, ...env },
    detached: true,
  });
  child.complaints = "";
  child.stderr.on("data", (text) => {
    child.complaints += text;
  });
  t.after(() => {
    if (child.exitCode === null) process.kill(-child.pid, "SIGKILL");
    rmSync(folder, { recursive: true, force: true, maxRetries: 5 });
  });
  return child;
}

/** Starts a server process, and returns its URL once it accepts connections on `port`. */
export function launchServer(t, port, command, options = {}) {
  const child = launch(t, command, { ...options, env: { PORT: port, ...options.env } });
  return untilListening(child, port);
}

export async function untilListening(child, port) {
  child.stdout.resume();
  for (let attempt = 0; attempt < 1200 && child.exitCode === null; attempt++) {
    const socket = connect(port, "127.0.0.1");
    const isUp = await once(socket, "connect").then(Boolean, () => false);
    socket.destroy();
    if (isUp) return `http://127.0.0.1:${port}`;
    await setTimeout(100);
  }
  assert.fail(`${child.spawnargs.join(" ")} did not start:\n${child.complaints}`);
}

/**
 * Starts a Python client, and returns a function that waits for its next line of output. Once the
 * output has ended, that function returns the client's stderr. Its `client` is the process.
 */
export function runClient(t, name, ...args) {
  const client = launch(t, [installed("python"), source(name), ...args]);
  const lines = createInterface(client.stdout)[Symbol.asyncIterator]();
  return Object.assign(async () => (await lines.next()).value ?? client.complaints, { client });
}

/** Starts a chat app: the `app.py` among `files` if they are given, or else the sample of `kind`. */
export async function startChat(t, kind, settings = {}, files = undefined) {
  const [port, file] = [await freePort(), files ? "app.py" : source(`${kind}_chat.py`)];
  const command = {
    gradio: [installed("python"), file],
    streamlit: [installed("streamlit"), "run", file, `--server.port=${port}`],
    chainlit: [installed("chainlit"), "run", file, "--headless", `--port=${port}`],
  }[kind];
  const env = { STREAMLIT_SERVER_HEADLESS: "true", STREAMLIT_SERVER_ADDRESS: "127.0.0.1" };
  return launchServer(t, port, command, { env: { ...env, ...settings }, files });
}

export function startCaddy(t, port, site) {
  const options =
    "admin off\nskip_install_trust\nauto_https disable_redirects\ndefault_bind 127.0.0.1";
  const files = { Caddyfile: `{\n${options}\n}\n${site}` };
  return launchServer(t, port, [installed("caddy"), "run"], { files });
}

export function startNginx(t, port, site) {
  const temporary = ["client_body", "proxy", "fastcgi", "uwsgi", "scgi"]
    .map((kind) => `${kind}_temp_path ${kind};`)
    .join("\n");
  const config = `daemon off; pid pid; events {} http { access_log off; ${temporary}\n${site} }`;
  const command = ["nginx", "-p", ".", "-e", "stderr", "-c", "nginx.conf"];
  return launchServer(t, port, command, { files: { "nginx.conf": config } });
}
