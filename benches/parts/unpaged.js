// This benchmark measures the time and memory needed to list all of a large Genie's users at once.

import assert from "node:assert/strict";
import { startContender } from "../harness/contenders.js";
import { send } from "../harness/load.js";
import { peakMemory } from "../harness/processes.js";
import { median, printHeadings, printRow, whole } from "../harness/report.js";
import { apiKey } from "../harness/world.js";

/**
 * @param {import("../harness/databases.js").Database} database
 * @param {import("../harness/race.js").Plan} plan
 */
export async function unpaged({ url, dataset }, { folder, rounds }) {
  printHeadings("People in one `all`", "Answer, MB", "Time, ms", "Peak memory, MB");
  for (const { id, owner, people } of dataset.large.slice(0, -1)) {
    const server = await startContender("ours", url, folder);
    const request = { bearer: apiKey(owner), body: { action: "all", id } };
    const times = [];
    let [answer, memory] = ["", 0];
    for (let round = 0; round < rounds; round++) {
      const started = performance.now();
      answer = await (await send(server.origin, request)).text();
      times.push(performance.now() - started);
      memory ||= peakMemory(server.pids[0]);
    }
    assert.equal(JSON.parse(answer).users.length, people);
    printRow(whole(people), (answer.length / 1e6).toFixed(1), whole(median(times)), whole(memory));
    await server.stop();
  }
}
