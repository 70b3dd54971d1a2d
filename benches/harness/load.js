// Puts one workload on one server with wrk, and fails unless the answers were right.

import assert from "node:assert/strict";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { run } from "./processes.js";
import { WORKLOADS } from "./workloads.js";

/** @typedef {{rate: number, p50: number, p99: number}} Result */

const DISTINCT_CALLS = 250_000;
const CALLS_CHECKED_ONE_BY_ONE = 320;

/** The same sequence in every run (a Lehmer generator). */
function seededRandom() {
  let state = 1;
  return (/** @type {number} */ below) => {
    state = (state * 48271) % 2147483647;
    return Math.floor((state / 2147483647) * below);
  };
}

/**
 * @param {string} url
 * @param {{key: string, body: object}} call
 */
export function post(url, { key, body }) {
  // wrk blocks this process, so a kept connection might have been closed unnoticed.
  const headers = {
    connection: "close",
    "content-type": "application/json",
    ...(key && { authorization: `Bearer ${key}` }),
  };
  return fetch(url, { method: "POST", headers, body: JSON.stringify(body) });
}

/** @param {import("./workloads.js").Call} call */
function forReplay({ marks, key, body }) {
  const json = JSON.stringify(body);
  const head = [
    "POST /genie-access HTTP/1.1",
    "Host: 127.0.0.1",
    "Content-Type: application/json",
    `Content-Length: ${json.length}`,
    ...(key ? [`Authorization: Bearer ${key}`] : []),
  ];
  const request = `${head.join("\r\n")}\r\n\r\n${json}`;
  return `${marks} ${request.length}\n${request}`;
}

export class Load {
  /**
   * @param {string} name
   * @param {import("./world.js").World} world
   * @param {string} folder
   */
  constructor(name, world, folder) {
    this.name = name;
    this.workload = WORKLOADS[name];
    this.file = join(folder, `calls-${world.genies}.txt`);
    const random = seededRandom();
    const calls = Array.from({ length: this.workload.distinct ?? DISTINCT_CALLS }, () =>
      this.workload.call(world, random),
    );
    this.sample = calls.slice(0, CALLS_CHECKED_ONE_BY_ONE);
    writeFileSync(this.file, calls.map(forReplay).join(""));
  }

  /**
   * wrk can't pair an answer with its call, so a sample is checked here, 32 at a time.
   * @param {string} url
   */
  async verify(url) {
    const left = [...this.sample];
    const lane = async () => {
      for (let call = left.pop(); call; call = left.pop()) {
        const answer = await (await post(url, call)).text();
        assert(
          call.isRight(JSON.parse(answer)),
          `${this.name}: a wrong answer from ${url}: ${answer}`,
        );
      }
    };
    await Promise.all(Array.from({ length: 32 }, lane));
  }

  /**
   * @param {string} url
   * @param {number} seconds
   * @returns {Result}
   */
  measure(url, seconds) {
    const { mark, connections = 32 } = this.workload;
    const script = fileURLToPath(new URL("replay.lua", import.meta.url));
    const output = run([
      "wrk",
      "-t1",
      `-c${connections}`,
      `-d${seconds}s`,
      "-s",
      script,
      url,
      "--",
      this.file,
      mark,
    ]);
    const { errors, expected, seen, ...result } = JSON.parse(output.slice(output.lastIndexOf("{")));
    assert.equal(errors, 0, `${this.name}: failed calls at ${url}`);
    // The calls in flight at the end, and one that wrk makes to try the script, have no answer.
    const unanswered = (connections + 1) * Math.max(...this.sample.map(({ marks }) => marks));
    assert(
      seen <= expected && seen >= expected - unanswered,
      `${this.name}: ${seen} of ${mark} from ${url}, not ${expected}`,
    );
    return result;
  }
}
