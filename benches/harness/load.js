// Puts one workload on a server with wrk, and fails unless the answers were right.

import assert from "node:assert/strict";
import { randomBytes, randomUUID } from "node:crypto";
import { writeFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { run } from "./processes.js";

/**
 * @typedef {import("./workloads.js").Call} Call
 * @typedef {Pick<Call, "bearer" | "body">} Request
 */

const DISTINCT_CALLS = 200_000;
const CALLS_CHECKED_ONE_BY_ONE = 320;
const MOST_SERVERS = 4;

/** The same sequence in every run (a Lehmer generator). */
function seededRandom() {
  let state = 1;
  return (/** @type {number} */ below) => {
    state = (state * 48271) % 2147483647;
    return Math.floor((state / 2147483647) * below);
  };
}

/**
 * A request without a body is for a guarded app.
 * @param {Request} request
 * @param {string | false | undefined} idempotencyKey
 */
const partsOf = ({ bearer, body }, idempotencyKey) => ({
  method: body ? "POST" : "GET",
  path: body ? "/genie-access" : "/",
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
 * @param {boolean | undefined} isKeyed
 */
function forReplay(call, isKeyed) {
  const { method, path, headers, body = "" } = partsOf(call, isKeyed && "@".repeat(36));
  const all = { host: "127.0.0.1", ...headers, ...(body && { "content-length": body.length }) };
  const head = Object.entries(all).map(([name, value]) => `${name}: ${value}\r\n`);
  const request = `${method} ${path} HTTP/1.1\r\n${head.join("")}\r\n${body}`;
  return `${call.marks} ${request.length}\n${request}`;
}

/** Each use goes on from where the last one stopped, so that no call is repeated before it must be. */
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
    this.mostMarks = calls.reduce((most, { marks }) => Math.max(most, marks), 0);
    this.samples = calls.splice(0, CALLS_CHECKED_ONE_BY_ONE * MOST_SERVERS);
    this.file = file;
    this.offset = 0;
    writeFileSync(file, calls.map((call) => forReplay(call, workload.isKeyed)).join(""));
  }

  /**
   * wrk can't pair an answer with its call, so a sample is checked here, 32 at a time.
   * @param {string} origin
   */
  async verify(origin) {
    const left = this.samples.splice(0, CALLS_CHECKED_ONE_BY_ONE);
    assert(left.length > 0, "no calls are left to check");
    const lane = async () => {
      for (let call = left.pop(); call; call = left.pop()) {
        const response = await send(origin, call, this.workload.isKeyed && randomUUID());
        const answer = await response.text();
        const isRight = response.ok && call.isRight(JSON.parse(answer));
        assert(isRight, `${JSON.stringify(call.body)}: a wrong answer from ${origin}: ${answer}`);
      }
    };
    await Promise.all(Array.from({ length: 32 }, lane));
  }

  /**
   * @param {string} origin
   * @param {number} seconds
   * @param {Promise<unknown>} [end] ends it sooner
   * @returns {Promise<Record<"calls" | "rate" | "p50" | "p99" | "refusals" | "expected" | "seen", number>>}
   */
  async replay(origin, seconds, end) {
    const { mark, connections = 32, isKeyed } = this.workload;
    const script = fileURLToPath(new URL("replay.lua", import.meta.url));
    const command = [
      ...["wrk", "-t1", `-c${connections}`, `-d${seconds}s`, "-s", script, origin, "--"],
      ...[this.file, mark, String(this.offset)],
      ...(isKeyed ? [randomBytes(13).toString("hex")] : []),
    ];
    const output = await run(command, {}, end);
    const { errors, offset, ...result } = JSON.parse(output.slice(output.lastIndexOf("{")));
    assert.equal(errors, 0, `calls without an answer at ${origin}`);
    this.offset = offset;
    return result;
  }

  /**
   * @param {string} origin
   * @param {number} seconds
   * @param {Promise<unknown>} [end] ends it sooner
   */
  async measure(origin, seconds, end) {
    const { mark, connections = 32 } = this.workload;
    const { refusals, expected, seen, ...result } = await this.replay(origin, seconds, end);
    assert.equal(refusals, 0, `failed calls at ${origin}`);
    // The calls in flight at the end, and one that wrk makes to try the script, have no answer.
    const unanswered = (connections + 1) * this.mostMarks;
    assert(
      seen <= expected && seen >= expected - unanswered,
      `${seen} of ${mark} from ${origin}, not ${expected}`,
    );
    return result;
  }
}
