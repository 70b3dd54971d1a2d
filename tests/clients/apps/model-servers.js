// These helpers start real model servers with a small model, and read how many tokens each server
// has used by its own count, which owes nothing to the guard's.

import assert from "node:assert/strict";
import { once } from "node:events";
import { mkdtempSync, rmSync } from "node:fs";
import { request } from "node:http";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { text } from "node:stream/consumers";
import { serve } from "../browser/support/servers.js";
import { eventually } from "../browser/support/service.js";
import { freePort, launch, launchServer, untilListening } from "./programs.js";

const installed = (path) => join(import.meta.dirname, ".models", path);

export const CONTEXT_TOKENS = 2048;

/** Starts Ollama with the model under the names `small` and `private`. */
export async function startOllama(t) {
  const [port, store] = [await freePort(), mkdtempSync(join(tmpdir(), "genie-models-"))];
  const program = installed("ollama/bin/ollama");
  const env = { OLLAMA_HOST: `127.0.0.1:${port}`, OLLAMA_MODELS: store, OLLAMA_NO_CLOUD: "1" };
  t.after(() => rmSync(store, { recursive: true, force: true, maxRetries: 5 }));
  const direct = await launchServer(t, port, [program, "serve"], { env });

  // A model gets one thread, because several wait for each other while other tests use the cores.
  const Modelfile = `FROM ${installed("small")}
PARAMETER num_thread 1
PARAMETER num_ctx ${CONTEXT_TOKENS}`;
  for (const command of [
    // The weights are quantized, because llama.cpp then writes five times as fast.
    ["create", "small", "--quantize", "q8_0"],
    ["cp", "small", "private"],
  ]) {
    const child = launch(t, [program, ...command], { env, files: { Modelfile } });
    assert.equal((await once(child, "close"))[0], 0, child.complaints);
  }
  // Ollama has converted the weights to a GGUF file, which is the only form that llama.cpp loads.
  const shown = await fetch(`${direct}/api/show`, { method: "POST", body: '{"model":"small"}' });
  const [, gguf] = (await shown.json()).modelfile.match(/^FROM (.+)$/m);
  return { app: "ollama", direct, gguf, ...(await recordOllama(t, direct)) };
}

/** Starts a pass-through that notes Ollama's figures for each call, as Ollama keeps no total. */
async function recordOllama(t, ollama) {
  let calls = [];
  const url = await serve(t, async (incoming, response) => {
    const { method, headers, url: path } = incoming;
    const call = { path, body: await text(incoming), answer: "" };
    const outgoing = request(ollama + path, { method, headers, agent: false }, (answer) => {
      call.status = answer.statusCode;
      answer.on("data", (chunk) => {
        call.answer += chunk;
      });
      answer.pipe(response.writeHead(answer.statusCode, answer.headers));
    });
    call.ended = new Promise((resolve) => outgoing.on("close", resolve));
    outgoing.on("error", () => response.destroy()).end(call.body);
    response.on("close", () => outgoing.destroy());
    if (method === "POST") calls.push(call);
  });

  async function tokensOf(call) {
    await call.ended;
    if (call.status >= 400) return 0;
    const [prompt, output] = figuresIn(call.answer);
    if (prompt) return prompt + output;
    // A cut stream reports nothing, so Ollama is asked again for the size of its prompt.
    const briefly = { stream: false, max_tokens: 1, options: { num_predict: 1 } };
    const body = JSON.stringify({ ...JSON.parse(call.body), ...briefly });
    const again = await fetch(ollama + call.path, { method: "POST", body });
    const [promptAgain] = figuresIn(await again.text());
    assert.ok(promptAgain > 0, `Ollama gives no figure for ${call.body}`);
    return promptAgain + (call.answer.match(/^(data: )?\{/gm) ?? []).length;
  }

  /** Returns the tokens of each answer since this function was last called. */
  async function takeCounts() {
    const taken = calls;
    calls = [];
    return (await Promise.all(taken.map(tokensOf))).filter(Boolean);
  }
  return { url, takeCounts };
}

function figuresIn(answer) {
  return [
    /"(?:prompt_tokens|input_tokens|prompt_eval_count)":(\d+)/g,
    /"(?:completion_tokens|output_tokens|eval_count)":(\d+)/g,
  ].map((figure) => Number([...answer.matchAll(figure)].at(-1)?.[1] ?? 0));
}

/**
 * Starts llama.cpp with the file `gguf`. Its count is read from its log, because its metrics leave
 * out cached prompts and cut streams, and its answers report only one of their choices.
 */
export async function startLlamaCpp(t, gguf) {
  const port = await freePort();
  const child = launch(t, [
    installed("llama.cpp/bin/llama-server"),
    ...["--model", gguf, "--alias", "small", "--offline", "--host", "127.0.0.1", "--port", port],
    ...["--threads", 1, "--parallel", 4, "--ctx-size", 4 * CONTEXT_TOKENS],
  ]);
  const url = await untilListening(child, port);
  await eventually("llama.cpp to load its model", async () => (await fetch(`${url}/health`)).ok);

  /** Returns the tokens of each answer since this function was last called. */
  async function takeCounts() {
    await eventually("llama.cpp to be idle", async () => {
      const slots = await (await fetch(`${url}/slots`)).json();
      return slots.every((slot) => !slot.is_processing);
    });
    // The log is written in order but late, so the complaint about this body marks its end.
    await (await fetch(`${url}/tokenize`, { method: "POST", body: '"end of count' })).text();
    await eventually("llama.cpp's log", () => child.complaints.includes("end of count"));
    const releases = [...child.complaints.matchAll(/stop processing: n_tokens = (\d+)/g)];
    child.complaints = "";
    // A slot holds the prompt and all of the output but its last token.
    return releases.map(([, held]) => Number(held) + 1);
  }
  return { app: "openai", url, takeCounts };
}
