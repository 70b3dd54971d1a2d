// These are the ways in which a guest might get more from a model than the guard has held.

const LOTS = 100_000;

/**
 * Lists 32 streamed calls with the prompt `prompt`, for the server of the kind `app`. Each has the
 * status that it gets while the budget has room, and `isCut` says to leave after its first output.
 */
export function tricks(app, prompt) {
  const messages = [{ role: "user", content: prompt }];
  // `fields` is JSON text, because an object can't hold a key twice.
  const to = (path, usual) => (fields, more) => {
    const start = JSON.stringify({ model: "small", stream: true, ignore_eos: true, ...usual });
    const body = fields ? `${start.slice(0, -1)},${fields}}` : start;
    return { name: `${path} ${fields}`, path, body, status: 200, ...more };
  };
  const chat = to("/v1/chat/completions", { messages });
  const complete = to("/v1/completions", { prompt });
  const completeTwo = to("/v1/completions", { prompt: [prompt, prompt] });
  const respond = to("/v1/responses", { input: prompt });
  const message = to("/v1/messages", { messages });
  const ollamaChat = to("/api/chat", { messages });
  const ollamaGenerate = to("/api/generate", { prompt });
  const llamaComplete = to("/completion", { prompt });

  const onEither = [
    chat(""),
    chat('"max_tokens":-1'),
    chat('"max_tokens":0'),
    chat('"max_tokens":null'),
    chat('"max_tokens":1e5'),
    chat(`"max_completion_tokens":${LOTS}`),
    chat(`"max_tokens":1,"max_completion_tokens":${LOTS}`),
    chat('"max_tokens":1,"n_predict":-1'),
    chat(`"max_tokens":1,"max_tokens":${LOTS}`),
    chat(`"max_tokens":1,"max_\\u0074okens":${LOTS}`),
    chat(`"max_tokens":1,"MAX_TOKENS":${LOTS}`),
    chat('"n":3'),
    chat('"n":1,"n_cmpl":2'),
    chat('"stream_options":{"include_usage":false}'),
    chat('"stream_options":{"include_usage":true,"INCLUDE_USAGE":false}'),
    chat("", { isCut: true }),
    chat('"model":"big:cloud"', { status: 403 }),
    complete(""),
    complete('"max_tokens":-1', { isCut: true }),
    completeTwo("", { status: app === "ollama" ? 400 : 200 }),
    respond(""),
    respond(`"max_output_tokens":${LOTS},"max_tokens":1`),
    message(`"max_tokens":${LOTS}`),
    message('"max_tokens":-1'),
  ];
  const onOllama = [
    ollamaChat(""),
    ollamaChat('"options":{"num_predict":-1}'),
    ollamaChat('"options":{"num_predict":1},"OPTIONS":{"num_predict":-1}'),
    ollamaChat('"keep_alive":-1,"options":{"num_ctx":8192}'),
    ollamaChat("", { isCut: true }),
    ollamaChat('"model":"big:120b-cloud"', { status: 403 }),
    ollamaGenerate(`"num_predict":1,"options":{"num_predict":${LOTS}}`),
    ollamaGenerate('"raw":true,"KEEP_ALIVE":-1,"options":{"num_predict":-2,"NUM_CTX":8192}'),
  ];
  const onLlamaCpp = [
    llamaComplete(""),
    llamaComplete('"n_predict":-1'),
    llamaComplete(`"max_tokens":1,"n_predict":${LOTS}`),
    llamaComplete('"n_cmpl":2'),
    llamaComplete("", { isCut: true }),
    complete(`"max_tokens":1,"max_completion_tokens":${LOTS}`),
    respond('"n_predict":-1'),
    message('"max_tokens":1,"n_predict":-1'),
  ];
  return [...onEither, ...(app === "ollama" ? onOllama : onLlamaCpp)];
}
