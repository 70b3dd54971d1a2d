// Runs the Python in docs/guides/paid-model.md. tests/api/guides.rs runs that guide's shell commands.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { json, text } from "node:stream/consumers";
import { test } from "node:test";
import { serve, startGuard } from "../browser/support/servers.js";
import { call, newGenie } from "../browser/support/service.js";
import { installed, launch } from "./programs.js";

const GUIDE = readFileSync(new URL("../../../docs/guides/paid-model.md", import.meta.url), "utf8");

test("the guide's Python prints the model's answer", async (t) => {
  const genie = await newGenie();
  const provider = await serve(t, async (request, response) => {
    const { model, messages } = await json(request);
    const message = { role: "assistant", content: `${model} heard: ${messages[0].content}` };
    response.setHeader("content-type", "application/json");
    response.end(JSON.stringify({ choices: [{ index: 0, message }] }));
  });
  const guard = await startGuard(t, genie, `${provider}/v1`, "--app=openai", "--model=small");
  const { pass } = await call("redeem", { token: (await genie.newLink()).token });
  const code = GUIDE.match(/^```python\n(.*?)^```$/ms)[1]
    .replace("http://127.0.0.1:8081", guard)
    .replace("GUEST_KEY", pass)
    .replace("MODEL", "small");

  const python = launch(t, [installed("python"), "-c", code]);

  assert.equal(await text(python.stdout), "small heard: Say hello.\n", python.complaints);
});
