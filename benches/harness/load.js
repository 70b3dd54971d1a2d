// This module sends a workload to a server with the load generator wrk, and checks the responses.

import assert from "node:assert/strict";
import { randomBytes, randomUUID } from "node:crypto";
import { writeFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { run } from "./processes.js";

/**
 * @typedef {import("./workloads.js").Call} Call
 * @typedef {Pick<Call, "bearer" | "body" | "path">} Request
 */

const DISTINCT_CALLS = 200_000;
const SAMPLE_SIZE = 320;
const MAX_SERVERS = 4;

/** Returns a Lehmer random number generator with a fixed seed, so all runs make the same calls. */
function seededRandom() {
  let state = 1;
  return (/** @type {number} */ below) => {
    state = (state * 48271) % 2147483647;
    return Math.floor((state / 2147483647) * below);
  };
}

/**
 * Builds an HTTP request: a POST to the API if there is a body, or else a GET for a proxied app.
 * @param {Request} request
 * @param {string | false | undefined} idempotencyKey
 */
const partsOf = ({ bearer, body, path }, idempotencyKey) => ({
  method: body ? "POST" : "GET",
  path: path ?? (body ? "/genie-access" : "/"),
  body: body && JSON.stringify(body),
  headers: {
    ...(body && { "content-type": "application/json" }),
    ...(idempotencyKey && { "idempotency-key": idempotencyKey }),
    ...(bearer && { authorization: `Bearer ${bearer}` }),
  },
});

/**
 * @param {string} origin
 * @param {Request} request
 * @param {string | false} [idempotencyKey]
 */
export function send(origin, request, idempotencyKey) {
  const { path, ...rest } = partsOf(request, idempotencyKey);
  return fetch(origin + path, rest);
}

/**
 * @param {Call} call
 * @param {boolean | undefined} hasIdempotencyKey
 */
function forReplay(call, hasIdempotencyKey) {
  const { method, path, headers, body = "" } = partsOf(call, hasIdempotencyKey && "@".repeat(36));
  const all = { host: "127.0.0.1", ...headers, ...(body && { "content-length": body.length }) };
  const head = Object.entries(all).map(([name, value]) => `${name}: ${value}\r\n`);
  const request = `${method} ${path} HTTP/1.1\r\n${head.join("")}\r\n${body}`;
  return `${call.markerCount} ${request.length}\n${request}`;
}

/**
 * A Load writes a workload's requests to a file for wrk to replay. Each replay resumes where the
 * last one stopped, so no request is repeated until the whole file has been sent.
 */
export class Load {
  /**
   * @param {import("./workloads.js").Workload} workload
   * @param {(random: import("./workloads.js").Random) => import("./world.js").Genie} pickGenie
   * @param {string} file
   */
  constructor(workload, pickGenie, file) {
    const random = seededRandom();
    const calls = Array.from({ length: workload.distinct ?? DISTINCT_CALLS }, (_, index) =>
      workload.call(pickGenie(random), random, index),
    );
    this.workload = workload;
    this.maxMarkerCount = calls.reduce((most, { markerCount }) => Math.max(most, markerCount), 0);
    this.samples = calls.splice(0, SAMPLE_SIZE * MAX_SERVERS);
    this.file = file;
    this.length = calls.length;
    this.offset = 0;
    this.taken = 0;
    writeFileSync(file, calls.map((call) => forReplay(call, workload.hasIdempotencyKey)).join(""));
  }

  /**
   * Sends a sample of the calls, 32 at a time, and checks each response. This can't be left to wrk,
   * which doesn't match a response to its request.
   * @param {string} origin
   */
  async verify(origin) {
    const left = this.samples.splice(0, SAMPLE_SIZE);
    assert(left.length > 0, "no calls are left to check");
    const worker = async () => {
      for (let call = left.pop(); call; call = left.pop()) {
        const response = await send(origin, call, this.workload.hasIdempotencyKey && randomUUID());
        const answer = await response.text();
        const isRight = response.ok && call.isRight(JSON.parse(answer));
        assert(isRight, `${JSON.stringify(call.body)}: a wrong answer from ${origin}: ${answer}`);
      }
    };
    await Promise.all(Array.from({ length: 32 }, worker));
  }

  /**
   * @param {string} origin
   * @param {number} seconds
   * @param {Promise<unknown>} [end] Stops wrk early if this promise settles.
   * @returns {Promise<Record<"calls" | "rate" | "p50" | "p99" | "refusals" | "expected" | "seen", number>>}
   */
  async replay(origin, seconds, end) {
    const { marker, connections = 32, hasIdempotencyKey, isSingleUse } = this.workload;
    const script = fileURLToPath(new URL("replay.lua", import.meta.url));
    const command = [
      ...["wrk", "-t1", `-c${connections}`, `-d${seconds}s`, "-s", script, origin, "--"],
      ...[this.file, marker, String(this.offset)],
      ...(hasIdempotencyKey ? [randomBytes(13).toString("hex")] : []),
    ];
    const output = await run(command, {}, end);
    const { errors, offset, ...result } = JSON.parse(output.slice(output.lastIndexOf("{")));
    assert.equal(errors, 0, `calls without an answer at ${origin}`);
    // wrk also takes requests from the file that it gets no response to, as `measure` explains.
    this.taken += result.calls + connections + 1;
    assert(!isSingleUse || this.taken <= this.length, "the calls ran out: lower `--seconds`");
    this.offset = offset;
    return result;
  }

  /**
   * @param {string} origin
   * @param {number} seconds
   * @param {Promise<unknown>} [end] Stops wrk early if this promise settles.
   */
  async measure(origin, seconds, end) {
    const { marker, connections = 32 } = this.workload;
    const { refusals, expected, seen, ...result } = await this.replay(origin, seconds, end);
    assert.equal(refusals, 0, `failed calls at ${origin}`);
    // wrk may count fewer `marker` strings than expected, as it gets no response to the requests in
    // flight when it stops, or to the one request that it builds to test its script.
    const unanswered = (connections + 1) * this.maxMarkerCount;
    assert(
      seen <= expected && seen >= expected - unanswered,
      `${seen} of ${marker} from ${origin}, not ${expected}`,
    );
    return result;
  }
}
