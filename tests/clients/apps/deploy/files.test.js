// Checks the files in deploy/ with their own programs' validators, none of which starts anything.

import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import fs from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { test } from "node:test";
import { installed } from "../programs.js";
import { DEPLOY, readUnit, repository } from "./files.js";

const UNIT = join(DEPLOY, "genie-access.service");
const DOCKERFILE = join(DEPLOY, "Dockerfile");

/**
 * Runs a program, asserts that it succeeds without a warning, and returns its stdout.
 * @param {string[]} command
 * @param {import("node:child_process").SpawnSyncOptions} [options]
 */
function run([program, ...args], options) {
  const { status, stdout, stderr } = spawnSync(program, args, { encoding: "utf8", ...options });
  assert.deepEqual({ status, stderr }, { status: 0, stderr: "" }, `${program}: ${stdout}${stderr}`);
  return stdout;
}

/** @param {import("node:test").TestContext} t */
function newFolder(t) {
  const folder = fs.mkdtempSync(join(tmpdir(), "genie-deploy-"));
  t.after(() => fs.rmSync(folder, { recursive: true }));
  return folder;
}

test("systemd accepts every line of the unit, and rates its sandbox well", (t) => {
  const copy = join(newFolder(t), "genie-access.service");
  // `verify` fails if the unit's program isn't installed.
  const unit = fs.readFileSync(UNIT, "utf8");
  fs.writeFileSync(copy, unit.replace("/usr/local/bin/genie-access", process.env.GENIE_BINARY));

  run(["systemd-analyze", "verify", "--recursive-errors=no", copy]);
  run(["systemd-analyze", "security", "--offline=true", "--threshold=20", copy]);
});

test("the Caddyfile is valid and formatted, and opens no admin endpoint", (t) => {
  const options = { cwd: DEPLOY, env: { HOME: newFolder(t) } };

  const config = run([installed("caddy"), "adapt", "--config=Caddyfile"], options);

  assert.deepEqual(JSON.parse(config).admin, { disabled: true });
});

test("hadolint finds nothing in the Dockerfile", () => {
  run([join(import.meta.dirname, ".venv/bin/hadolint"), "--failure-threshold=style", DOCKERFILE]);
});

test("the image runs the unit's command, in its folder, built by a Rust that is new enough", () => {
  const [unit, recipe] = [readUnit(UNIT), fs.readFileSync(DOCKERFILE, "utf8")];
  const last = (name) => [...recipe.matchAll(new RegExp(`^ *${name} (.*)`, "gm"))].at(-1)[1];
  const command = [...JSON.parse(last("ENTRYPOINT")), ...JSON.parse(last("CMD"))];
  const manifest = fs.readFileSync(repository("Cargo.toml"), "utf8");

  assert.equal(`/usr/local/bin/${command.join(" ")}`, unit.ExecStart);
  assert.equal(last("WORKDIR"), unit.WorkingDirectory);
  assert.equal(last("VOLUME"), unit.WorkingDirectory);
  assert.ok(recipe.includes(`"${unit.ExecStartPost.match(/http:\S+readyz/)[0]}"`));
  assert.ok(recipe.includes(`FROM rust:${manifest.match(/^rust-version = "(.*)"/m)[1]}-`));
});

test("a container build gets the package's sources, and nothing else", () => {
  const lines = fs.readFileSync(repository(".dockerignore"), "utf8").match(/^[^#\n].*/gm);
  const manifest = fs.readFileSync(repository("Cargo.toml"), "utf8");
  const packaged = JSON.parse(manifest.match(/^include = (.*)/m)[1]).map((path) => path.slice(1));
  const needed = ["Cargo.lock", "Cargo.toml", ...packaged].sort();

  assert.deepEqual(lines, ["*", ...needed.map((path) => `!${path}`)]);
});

test("Docker Compose accepts its file, and passes the settings on unchanged", (t) => {
  const folder = newFolder(t);
  const cwd = join(folder, "deploy");
  fs.cpSync(DEPLOY, cwd, { recursive: true });
  const example = fs.readFileSync(join(DEPLOY, "env.example"), "utf8");
  fs.writeFileSync(join(cwd, ".env"), example.replace(":password@", ":pa$word@"));
  // The engine's socket doesn't exist, so that the test can never reach a real one.
  const env = { HOME: folder, DOCKER_HOST: `unix://${folder}/none` };
  const compose = join(import.meta.dirname, ".compose/bin/docker-compose");

  const { services } = JSON.parse(run([compose, "config", "--format=json"], { cwd, env }));

  // `config` prints a literal $ as $$.
  assert.match(services["genie-access"].environment.GENIE_MAIL, /:pa\$\$word@/);
  assert.deepEqual(Object.keys(services), ["caddy", "genie-access"]);
  for (const { build, volumes } of Object.values(services)) {
    const stages = fs.readFileSync(join(build.context, build.dockerfile), "utf8").split(/^FROM /m);
    const stage = stages.find((stage) => stage.includes(` AS ${build.target}\n`));
    assert.match(stage, /^USER [1-9]/m);
    for (const { source } of volumes.filter(({ type }) => type === "bind")) {
      assert.ok(fs.statSync(source).isFile());
    }
  }
});
