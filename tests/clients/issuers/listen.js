// A server on loopback that lasts until the test closes this program's input.

import { once } from "node:events";
import { createServer } from "node:http";

export const server = createServer().listen(0, "127.0.0.1");
await once(server, "listening");
export const origin = `http://127.0.0.1:${server.address().port}`;

process.stdin.on("end", () => process.exit()).resume();
