// Follows docs/guides/class.md, and then uses and maintains the server that it sets up.

import assert from "node:assert/strict";
import { once } from "node:events";
import fs from "node:fs";
import { request } from "node:https";
import { join } from "node:path";
import { json } from "node:stream/consumers";
import { finished } from "node:stream/promises";
import { test } from "node:test";
import { newAppPage, press, see } from "../../browser/support/browser.js";
import { serve } from "../../browser/support/servers.js";
import { eventually } from "../../browser/support/service.js";
import { say } from "../chatting.js";
import { startChat } from "../programs.js";
import { readGuide } from "./files.js";
import { newMachine } from "./machine.js";

/** @typedef {Awaited<ReturnType<typeof newMachine>>} Machine */

/**
 * Sends a request through Caddy, and verifies its certificate.
 * @param {Machine} machine
 * @param {string} site The first label of the site's name.
 * @param {import("node:https").RequestOptions & {body?: object}} options
 * @returns {Promise<import("node:http").IncomingMessage>}
 */
async function send(machine, site, { body, headers, ...options }) {
  const { host, hostname, port } = new URL(`https://${site}.${machine.domain}`);
  const to = { host: "127.0.0.1", port, servername: hostname, headers: { host, ...headers } };
  const ca = fs.readFileSync(machine.authority);
  const outgoing = request({ ...to, ca, agent: false, method: body ? "POST" : "GET", ...options });
  const [response] = await once(outgoing.end(JSON.stringify(body)), "response");
  return response;
}

/**
 * Calls the API as the first owner, asserts that the call succeeds, and returns its answer.
 * @param {Machine} machine
 * @param {object} body
 */
async function asOwner(machine, body) {
  const key = fs.readFileSync(join(machine.root, "var/lib/genie-access/.genie/owner.key"), "utf8");
  const headers = { authorization: `Bearer ${key.trim()}` };
  const answer = await json(
    await send(machine, "access", { path: "/genie-access", headers, body }),
  );
  assert.equal(answer.error, undefined);
  return answer;
}

/** @type {(machine: Machine, app: string) => Promise<{id: string}>} */
const genieOf = async (machine, app) =>
  (await asOwner(machine, { action: "get-genie", url_name: `app-${new URL(app).port}` })).genie;

test("the guide leads to students who get in by their mail, and a stranger who doesn't", async (t) => {
  const [chat, quiz] = await Promise.all([startChat(t, "gradio"), startChat(t, "streamlit")]);
  const machine = await newMachine(t, { chat, quiz });
  const { script, answers } = readGuide();
  /** @type {(address: string, part: string) => Promise<{text: string, subject: string}>} */
  const mailWith = (address, part) =>
    eventually(`a mail to ${address}`, () =>
      machine.mailTo(address).find(({ text }) => text.includes(part)),
    );
  const linkIn = ({ text }) => text.match(/https:\S+#token=\w+/)[0];

  const printed = (await machine.run(script)).split("\n").filter(Boolean);

  // A line that ends in … in the guide stands for any line with that start.
  const shown = machine.localize(answers).trim().split("\n");
  const isShortened = (line, at) =>
    shown[at]?.endsWith("…") && line.startsWith(shown[at].slice(0, -1));
  assert.deepEqual(
    printed.map((line, at) => (isShortened(line, at) ? shown[at] : line)),
    shown,
  );

  const teacher = await newAppPage(t);
  await teacher.goto(printed.find((line) => line.includes("/console#")));
  await press(teacher, "Sign in");
  await see(teacher, "History tutor");
  await see(teacher, "grace@school.example");

  const invitation = await mailWith("ada@school.example", `https://chat.${machine.domain}/`);
  assert.match(invitation.subject, /History tutor/);
  assert.equal(invitation.reply_to, "grace@school.example");
  assert.doesNotMatch(JSON.stringify(invitation), /sample/i);
  const ada = await newAppPage(t);
  await ada.goto(linkIn(invitation));
  await press(ada, "Continue");
  await say(ada, "hello", "You said hello");

  // Streamlit talks over a WebSocket, and Ada's access to the chat doesn't open it.
  assert.equal((await ada.goto(`https://quiz.${machine.domain}`)).status(), 401);
  const { id } = await genieOf(machine, quiz);
  await asOwner(machine, { action: "invite", id, emails: ["ada@school.example"] });
  await ada.goto(linkIn(await mailWith("ada@school.example", `https://quiz.${machine.domain}/`)));
  await press(ada, "Continue");
  await say(ada, "1066", "You said 1066");

  const stranger = await newAppPage(t);
  assert.equal((await stranger.goto(`https://chat.${machine.domain}`)).status(), 401);
  await stranger.getByLabel("Email address").fill("eve@example.com");
  await press(stranger, "Request access");
  await mailWith("grace@school.example", "eve@example.com");
});

test("the installed service", { timeout: 300_000 }, async (t) => {
  /** @type {import("node:http").ServerResponse} */
  let stream;
  const chat = await serve(t, ({ url, headers }, response) => {
    if (url === "/") return response.end(JSON.stringify(headers));
    stream = response.writeHead(200, { "content-type": url.slice(1) });
    stream.write("first");
  });
  const machine = await newMachine(t, { chat, quiz: await serve(t, (_, reply) => reply.end()) });
  await machine.run(readGuide("## Sign in").script);
  const { id } = await genieOf(machine, chat);
  /** Redeems a link, and returns the headers that show its pass. */
  const enter = async ({ token }) => {
    const redeeming = { path: "/genie-access", body: { action: "redeem", token } };
    return { "x-genie-pass": (await json(await send(machine, "access", redeeming))).pass };
  };
  const headers = await enter((await asOwner(machine, { action: "create", id })).grant);
  const visit = async () => (await send(machine, "chat", { headers })).resume().statusCode;
  const path = (file) => join(machine.root, file);

  await t.test("keeps its secrets from other users, and doesn't run as root", () => {
    const mode = (file) => fs.statSync(path(file)).mode & 0o777;
    assert.equal(mode("etc/genie-access/env"), 0o640);
    assert.equal(mode("var/lib/genie-access"), 0o700);
    assert.notEqual(fs.statSync(path("var/lib/genie-access/.genie/secret.key")).uid, 0);
  });

  await t.test("tells the app a visitor's real address, and not one that they claim", async () => {
    const claimed = { ...headers, "x-forwarded-for": "192.0.2.1" };

    const seen = await json(
      await send(machine, "chat", { headers: claimed, localAddress: "127.0.0.2" }),
    );

    assert.equal(seen["x-forwarded-for"], "127.0.0.2");
    assert.equal(seen["x-forwarded-proto"], "https");
    assert.equal(seen.host, `chat.${machine.domain}`);
  });

  await t.test("passes on the start of a stream before the app has ended it", async () => {
    for (const type of ["text/event-stream", "application/x-ndjson"]) {
      const response = await send(machine, "chat", { headers, path: `/${type}` });
      assert.equal(String(await once(response, "data")), "first");
      stream.end();
    }
  });

  await t.test("cuts off an open stream when its visitor's link is deleted", async () => {
    const { grant } = await asOwner(machine, { action: "create", id });
    const headers = await enter(grant);
    const response = await send(machine, "chat", { headers, path: "/text/event-stream" });
    const ended = finished(response.resume()).catch(() => {});
    assert.equal(response.statusCode, 200);

    await asOwner(machine, { action: "delete", id: grant.id });

    await ended;
    assert.equal((await send(machine, "chat", { headers })).statusCode, 401);
  });

  await t.test("stops cleanly, even with a stream open", async () => {
    const response = await send(machine, "chat", { headers, path: "/text/event-stream" });
    response.on("error", () => {});

    await machine.run("sudo systemctl stop genie-access");

    const log = fs.readFileSync(path("var/lib/genie-access/.genie/postgres.log"), "utf8");
    assert.match(log, /database system is shut down\n$/);
  });

  await t.test("keeps a visitor's pass out of the log of a request that failed", async () => {
    assert.equal((await send(machine, "chat", { headers, path: "/while-down" })).statusCode, 502);

    await eventually("Caddy's error", () => /while-down.*\n/.test(machine.systemd.journal));
    assert.ok(!machine.systemd.journal.includes(headers["x-genie-pass"]));
  });

  await t.test("keeps its settings and data through an upgrade", async () => {
    await machine.run(`sudo deploy/install ~/.cargo/bin/genie-access
      sudo systemctl restart genie-access`);

    assert.equal(await visit(), 200);
    assert.match(await machine.run("genie-admin owner sign-in"), /^https:\/\/access\.localhost/);
  });

  await t.test("comes back from a backup", async () => {
    await machine.run(`genie-admin backup genie.tar
      sudo systemctl stop genie-access
      sudo mv /var/lib/genie-access/.genie /var/lib/genie-access/.genie.old
      genie-admin restore genie.tar
      sudo systemctl restart genie-access`);

    assert.equal(await visit(), 200);
  });

  await t.test("fails its start, and logs why, if the guard file has a mistake", async () => {
    await machine.run("echo 'lisen = 1' | sudo tee -a /etc/genie-access/guards.toml");

    await assert.rejects(machine.run("sudo systemctl restart genie-access"), /failed.*lisen/s);
  });
});
