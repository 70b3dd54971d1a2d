// Starts a local HTTP server, which runs until the test closes this process's stdin.

import { once } from "node:events";
import { createServer } from "node:http";

export const server = createServer().listen(0, "127.0.0.1");
await once(server, "listening");
export const origin = `http://127.0.0.1:${server.address().port}`;

process.stdin.on("end", () => process.exit()).resume();
