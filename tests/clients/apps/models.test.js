import assert from "node:assert/strict";
import { test } from "node:test";
import { startGuard } from "../browser/support/servers.js";
import { call, newGenie } from "../browser/support/service.js";
import { CONTEXT_TOKENS, startLlamaCpp, startOllama } from "./model-servers.js";
import { tricks } from "./model-tricks.js";
import { runClient } from "./programs.js";

const BUDGET = 10_000;
const MAX_OUTPUT_TOKENS = 20;
/** The model's chat template adds fewer tokens than this to a prompt. */
const TEMPLATE_TOKENS = 40;
const DAY_MS = 24 * 3600 * 1000;

const sum = (numbers) => numbers.reduce((total, number) => total + number, 0);
/** Each digit is a token, so such a prompt uses about as much as the guard holds for it. */
const digits = (count) => "3141592653".repeat(count / 10);

async function guarded(t, server, limits, ...flags) {
  const genie = await newGenie({ unit: "tokens", ...limits });
  const url = await startGuard(t, genie, server.url, "--app", server.app, ...flags);
  const { token } = await genie.newLink();
  return {
    url,
    newKey: async () => (await call("redeem", { token })).pass,
    spent: async () => sum((await genie.call("usage")).days.map((day) => day.spent)),
  };
}

async function attempt(url, key, { path, body, isCut }) {
  const headers = { authorization: `Bearer ${key}`, "content-type": "application/json" };
  const response = await fetch(url + path, { method: "POST", headers, body });
  let answer = "";
  for await (const chunk of response.body) {
    answer += Buffer.from(chunk);
    if (isCut) break;
  }
  return { status: response.status, answer };
}

async function holdsTheBudget(t, server) {
  // The output is bounded, as two cores would take minutes to write a whole budget of tokens.
  const flags = ["--max-output-tokens", MAX_OUTPUT_TOKENS, "--allow", "/completion"];
  const { url, newKey, spent } = await guarded(t, server, { monthly_limit: BUDGET }, ...flags);
  const keys = await Promise.all(tricks(server.app, "").map(newKey));
  assert.equal(keys.length, 32);
  let used = 0;

  async function tryAllAtOnce(promptTokens) {
    const calls = tricks(server.app, digits(promptTokens));
    const results = await Promise.all(calls.map((it, place) => attempt(url, keys[place], it)));
    for (const [place, { status, answer }] of results.entries()) {
      assert.ok([calls[place].status, 429].includes(status), `${calls[place].name}: ${answer}`);
    }
    const counts = await server.takeCounts();
    const most = promptTokens + TEMPLATE_TOKENS + MAX_OUTPUT_TOKENS;
    assert.ok(Math.max(...counts) <= most, `an answer escaped its bound: ${counts}`);
    used += sum(counts);
    assert.ok(used <= BUDGET * 1.05, `the server has used ${used} tokens`);
    return results.map(({ status }) => status);
  }

  // The budget has room for all of the first round, so that no trick goes untried.
  assert.ok(!(await tryAllAtOnce(50)).includes(429));
  for (const promptTokens of [400, 50]) {
    let statuses;
    do statuses = await tryAllAtOnce(promptTokens);
    while (statuses.includes(200));
    assert.ok(statuses.includes(429));
  }

  const recorded = await spent();
  t.diagnostic(`the server counted ${used} tokens, and the guard recorded ${recorded}`);
  assert.ok(used >= BUDGET * 0.7, `the server has used only ${used} tokens`);
  assert.ok(used <= recorded, `the server has used ${used} tokens, but ${recorded} are recorded`);
}

async function boundsByWhatIsLeft(t, server) {
  const { url, newKey, spent } = await guarded(t, server, { visitor_daily_limit: 200 });
  const [unbounded] = tricks(server.app, "Tell a very long story.");

  assert.equal((await attempt(url, await newKey(), unbounded)).status, 200);

  const [used] = await server.takeCounts();
  assert.ok(used <= 200, `the server has used ${used} tokens`);
  assert.ok(used <= (await spent()));
}

async function recordsTheServersFigures(t, server, calls) {
  const { url, newKey, spent } = await guarded(t, server, {}, "--model", "small");
  const nextLine = runClient(t, "model_clients.py", url, await newKey(), ...calls);
  let used = 0;
  for (const name of calls) {
    nextLine.client.stdin.write("\n");
    const line = await nextLine();
    assert.match(line, /^(\d+|None)$/, `${name}: ${line}`);

    const counts = await server.takeCounts();
    used += sum(counts);
    assert.ok(counts.length > 0, name);
    assert.equal(await spent(), used, name);
    assert.equal(line, name.endsWith("without_usage") ? "None" : `${sum(counts)}`, name);
  }
  t.diagnostic(`the server and the guard both counted ${used} tokens in ${calls.length} calls`);
}

async function listsOnlyTheOwnersChoice(t, server, listings, listed) {
  for (const [model, expected] of [
    ["small", listed],
    ["absent", ""],
  ]) {
    const { url, newKey } = await guarded(t, server, {}, "--model", model);
    const nextLine = runClient(t, "model_clients.py", url, await newKey(), ...listings);
    for (const name of listings) {
      nextLine.client.stdin.write("\n");
      assert.equal(await nextLine(), expected, name);
    }
  }
}

const wholeAndStreamed = (...names) => names.flatMap((name) => [name, `${name}_streamed`]);
const CALLS = [
  ...wholeAndStreamed("openai_chat", "openai_completion", "openai_response", "anthropic_message"),
  "openai_chat_without_usage",
  "openai_completion_without_usage",
];
const LISTINGS = ["openai_models", "anthropic_models"];

test("the guard meters real model servers", async (t) => {
  const ollama = await startOllama(t);
  const llamaCpp = await startLlamaCpp(t, ollama.gguf);
  const ollamaCalls = wholeAndStreamed("ollama_chat", "ollama_generate");

  for (const [name, server, calls, listings, listed] of [
    ["llama.cpp", llamaCpp, CALLS, LISTINGS, "small"],
    [
      "Ollama",
      ollama,
      [...CALLS, ...ollamaCalls, "openai_embeddings", "ollama_embeddings"],
      [...LISTINGS, "ollama_models"],
      "small:latest",
    ],
  ]) {
    await t.test(`${name} keeps to a budget under 32 streams that try every trick`, (t) =>
      holdsTheBudget(t, server),
    );
    await t.test(`${name} stops an unbounded answer within what the visitor has left`, (t) =>
      boundsByWhatIsLeft(t, server),
    );
    await t.test(`${name}'s figure for each real client's call is what is recorded`, (t) =>
      recordsTheServersFigures(t, server, calls),
    );
    await t.test(`${name} shows real clients only the models that --model names`, (t) =>
      listsOnlyTheOwnersChoice(t, server, listings, listed),
    );
  }

  await t.test("a guest can neither pin nor enlarge Ollama's model", async (t) => {
    const { url, newKey } = await guarded(t, ollama, {}, "--max-output-tokens", 1);
    const pinning = tricks("ollama", "Hello").filter(({ name }) => /keep_alive/i.test(name));
    assert.equal(pinning.length, 2);
    for (const trick of pinning) {
      assert.equal((await attempt(url, await newKey(), trick)).status, 200);
      const [loaded] = (await (await fetch(`${ollama.direct}/api/ps`)).json()).models;
      assert.equal(loaded.context_length, CONTEXT_TOKENS);
      assert.ok(Date.parse(loaded.expires_at) < Date.now() + DAY_MS, loaded.expires_at);
    }
  });
});
