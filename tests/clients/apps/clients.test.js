import assert from "node:assert/strict";
import { once } from "node:events";
import { request } from "node:http";
import { text } from "node:stream/consumers";
import { test } from "node:test";
import { serve, startGuard } from "../browser/support/servers.js";
import { call, newGenie } from "../browser/support/service.js";
import { freePort, installed, launchServer, runClient, source } from "./programs.js";

async function invited(genie) {
  await genie.call("invite", { emails: ["ada@example.com"] });
  const [link] = (await genie.call("list")).grants;
  return { link, key: (await call("redeem", { token: link.token })).pass };
}

test("openai's client gets each token before the next is written, until it is revoked", async (t) => {
  const genie = await newGenie();
  const calls = new EventTarget();
  const model = await serve(t, (_, detail) =>
    calls.dispatchEvent(new CustomEvent("call", { detail })),
  );
  const base = `${await startGuard(t, genie, model, "--app", "openai")}/v1`;
  const { link, key } = await invited(genie);

  const nextLine = runClient(t, "openai_client.py", base, key);
  const [{ detail: response }] = await once(calls, "call");
  response.setHeader("content-type", "text/event-stream");
  for (const content of ["One", "token", "at a time"]) {
    response.write(`data: ${JSON.stringify({ choices: [{ index: 0, delta: { content } }] })}\n\n`);
    assert.equal(await nextLine(), content);
  }

  const modelStops = once(response, "close");
  await genie.call("delete", { id: link.id });
  assert.equal(await nextLine(), "failed with a broken stream");
  await modelStops;
  assert.equal(await runClient(t, "openai_client.py", base, key)(), "failed with 401");
});

test("openai's client follows the model server's advice not to retry a 429", async (t) => {
  const genie = await newGenie();
  let attempts = 0;
  const model = await serve(t, (_, response) => {
    attempts++;
    response.writeHead(429, { "x-should-retry": "false" }).end("{}");
  });
  const base = `${await startGuard(t, genie, model, "--app", "openai")}/v1`;

  const nextLine = runClient(t, "openai_client.py", base, (await invited(genie)).key);

  assert.deepEqual([await nextLine(), attempts], ["failed with 429", 1]);
});

test("openai's client is told of the daily limit, and doesn't retry", async (t) => {
  const genie = await newGenie({ visitor_daily_limit: 1 });
  const model = await serve(t, (_, response) => response.end("data: [DONE]\n\n"));
  const guard = await startGuard(t, genie, model, "--app", "openai");
  let attempts = 0;
  const counter = await serve(t, (incoming, response) => {
    attempts++;
    const { method, headers, url } = incoming;
    const relay = (answer) => answer.pipe(response.writeHead(answer.statusCode, answer.headers));
    incoming.pipe(request(guard + url, { method, headers }, relay));
  });
  const { key } = await invited(genie);

  assert.equal(await runClient(t, "openai_client.py", `${counter}/v1`, key)(), "finished");
  const nextLine = runClient(t, "openai_client.py", `${counter}/v1`, key);
  assert.equal(await nextLine(), "failed with 429");
  assert.match(await nextLine(), /You have reached today's limit/);
  assert.equal(attempts, 2);
});

test("openai's client spends nothing while the model's server is stopped", async (t) => {
  const genie = await newGenie({ visitor_daily_limit: 1 });
  const port = await freePort();
  const base = `${await startGuard(t, genie, `http://127.0.0.1:${port}`, "--app", "openai")}/v1`;
  const { key } = await invited(genie);

  assert.equal(await runClient(t, "openai_client.py", base, key)(), "failed with 502");

  assert.equal((await genie.call("usage")).days[0].spent, 0);
});

for (const [TRANSPORT, paths] of [
  ["streamable-http", ["/mcp", "/mcp/"]],
  ["sse", ["/sse"]],
]) {
  test(`mcp's client calls a real server over ${TRANSPORT}`, async (t) => {
    const genie = await newGenie();
    const command = [installed("python"), source("mcp_server.py")];
    const server = await launchServer(t, await freePort(), command, { env: { TRANSPORT } });
    const url = await startGuard(t, genie, server, "--app", "mcp");
    const { key } = await invited(genie);

    for (const path of paths) {
      const nextLine = runClient(t, "mcp_client.py", url + path, key);
      assert.equal(await nextLine(), "greet");
      assert.equal(await nextLine(), "Hello Ada, ada@example.com");
    }
    assert.match(await runClient(t, "mcp_client.py", url + paths[0], "wrong")(), /Traceback/);
  });

  test(`over ${TRANSPORT}, only a tool call is counted, and its refusal is a result`, async (t) => {
    const genie = await newGenie({ visitor_daily_limit: 1 });
    const command = [installed("python"), source("mcp_server.py")];
    const server = await launchServer(t, await freePort(), command, { env: { TRANSPORT } });
    const url = await startGuard(t, genie, server, "--app", "mcp");

    const nextLine = runClient(t, "mcp_client.py", url + paths[0], (await invited(genie)).key, 2);

    assert.deepEqual([await nextLine(), await nextLine()], ["greet", "Hello Ada, ada@example.com"]);
    assert.match(await nextLine(), /^error: .*You have reached today's limit/);
    assert.equal(await nextLine(), "still connected");
    assert.equal((await genie.call("usage")).days[0].spent, 1);
  });
}

test("an MCP server answers at a public host name only with --app mcp", async (t) => {
  const genie = await newGenie();
  const command = [installed("python"), source("mcp_server.py")];
  const env = { TRANSPORT: "streamable-http" };
  const server = await launchServer(t, await freePort(), command, { env });
  const { key } = await invited(genie);

  // This uses `request` rather than `fetch`, because `fetch` retries after a 421 response.
  async function ask(kind, path) {
    const flags = ["--app", kind, "--public-url", "https://mcp.example.com"];
    const url = (await startGuard(t, genie, server, ...flags)) + path;
    const headers = { "x-genie-pass": key, "content-type": "application/json" };
    return (await once(request(url, { method: "POST", headers }).end("{}"), "response"))[0];
  }
  assert.equal((await ask("web", "/mcp")).resume().statusCode, 421);
  assert.match(await text(await ask("mcp", "/mcp")), /"jsonrpc"/);
  assert.equal(
    (await ask("mcp", "/mcp/")).resume().headers.location,
    "https://mcp.example.com/mcp",
  );
});
