// These helpers call the service under test, and read its mail, without going through a browser.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { createHmac, randomUUID } from "node:crypto";
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout } from "node:timers/promises";

const { GENIE_SERVICE_KEY, GENIE_JWT_SECRET, DATABASE_URL, MAIL_FOLDER, PSQL } = process.env;

export const { GENIE_URL } = process.env;
export const AS_SERVICE = { authorization: `Bearer ${GENIE_SERVICE_KEY}` };
export const PAST = "2020-01-01T00:00:00Z";

/** Calls an API action, asserts that it succeeds, and returns the response's body. */
export async function call(action, params, headers = {}) {
  const body = JSON.stringify({ action, ...params });
  const response = await fetch(`${GENIE_URL}/genie-access`, { method: "POST", headers, body });
  const answer = await response.json();
  assert.ok(response.ok, `${action}: ${answer.error?.message}`);
  return answer;
}

let owners = 0;

export async function newProfile(email = `owner${++owners}@example.com`, full_name) {
  const id = randomUUID();
  await call("save-profile", { userId: id, email, full_name }, AS_SERVICE);
  const asProfile = { ...AS_SERVICE, "x-user-id": id };
  return { id, email, jwt: jwtFor(id), call: (action, params) => call(action, params, asProfile) };
}

function jwtFor(sub) {
  const claims = { sub, aud: "authenticated", exp: Math.floor(Date.now() / 1000) + 3600 };
  const encode = (part) => Buffer.from(JSON.stringify(part)).toString("base64url");
  const content = `${encode({ alg: "HS256", typ: "JWT" })}.${encode(claims)}`;
  return `${content}.${createHmac("sha256", GENIE_JWT_SECRET).update(content).digest("base64url")}`;
}

/**
 * Creates a Genie with a new owner. The result's `call` method calls the API as that owner, with
 * `id` defaulting to the Genie's id.
 */
export async function newGenie(settings) {
  const owner = await newProfile();
  const { genie } = await owner.call("save-genie", { name: "Support assistant", ...settings });
  const manage = (action, params) => owner.call(action, { id: genie.id, ...params });
  return {
    ...genie,
    owner,
    page: `${GENIE_URL}/g/${genie.url_name}`,
    call: manage,
    newLink: async (params) => (await manage("create", params)).grant,
    links: async () => (await manage("list")).grants,
    ask: (email, message) => call("request-access", { id: genie.id, email, message }),
  };
}

export function sql(statements) {
  const script = `SET search_path = genie_access; ${statements}`;
  return execFileSync(PSQL, ["-XqAt", "-c", script, DATABASE_URL], { encoding: "utf8" }).trim();
}

/** Polls `read` until it returns a truthy value, and returns that value. Fails after 30 seconds. */
export async function eventually(what, read) {
  for (let attempt = 0; attempt < 600; attempt++) {
    const found = await read();
    if (found) return found;
    await setTimeout(50);
  }
  assert.fail(`gave up waiting for ${what}`);
}

/** Waits for a mail to `address` with a URL that contains `part`, and returns that URL. */
export function mailedUrl(address, part) {
  return eventually(`a mail to ${address}`, () => {
    const urls = mailTo(address).flatMap((text) => text.match(/https?:\/\/[^\s"<]+/g) ?? []);
    return urls.find((url) => url.includes(part));
  });
}

/**
 * Waits for a mailed verification code to `address` that differs from `earlier`, and returns it.
 */
export function mailedCode(address, earlier) {
  return eventually(`a code to ${address}`, () => {
    const codes = mailTo(address).map((text) => text.match(/^Code: +(\d{6})\b/m)?.[1]);
    return codes.find((code) => code && code !== earlier);
  });
}

const mailTo = (address) => readMail().filter((text) => text.includes(`\r\nTo: ${address}\r\n`));

function readMail() {
  const names = existsSync(MAIL_FOLDER) ? readdirSync(MAIL_FOLDER) : [];
  return names
    .filter((name) => name.endsWith(".eml"))
    .map((name) => readFileSync(join(MAIL_FOLDER, name), "utf8"))
    .map((quotedPrintable) => quotedPrintable.replaceAll("=\r\n", "").replaceAll("=3D", "="));
}
