// Servers are measured in alternating rounds, so that a brief machine slowdown affects them all.

import { processorTime } from "./processes.js";
import { medians } from "./report.js";

/**
 * @typedef {{load: import("./load.js").Load, server: import("./contenders.js").Contender}} Entrant
 * @typedef {Record<"rate" | "p50" | "p99" | "serverTime" | "postgresTime", number>} Result
 *   All fields but `rate` are times in microseconds.
 * @typedef {object} Plan
 * @property {string} folder
 * @property {number} postgresPid
 * @property {number} seconds
 * @property {number} rounds
 * @property {string[]} baselines
 * @property {(name: string) => boolean} wants
 */

export const WARM_UP_SECONDS = 2;

/**
 * @param {Entrant[]} entrants
 * @param {Plan} plan
 */
export async function race(entrants, plan) {
  for (const { load, server } of entrants) {
    await load.verify(server.origin);
    await load.measure(server.origin, WARM_UP_SECONDS);
  }
  /** @type {Result[][]} */
  const results = entrants.map(() => []);
  // Each round starts with a different server, as one server's database writes slow down the next.
  for (let round = 0; round < plan.rounds; round++)
    for (let place = 0; place < entrants.length; place++) {
      const index = (round + place) % entrants.length;
      results[index].push(await turn(entrants[index], plan));
    }
  return results.map(medians);
}

/**
 * @param {Entrant} entrant
 * @param {Plan} plan
 * @returns {Promise<Result>}
 */
async function turn({ load, server }, { seconds, postgresPid }) {
  const times = () => [processorTime(server.pids), processorTime([postgresPid])];
  const before = times();
  const { calls, ...result } = await load.measure(server.origin, seconds);
  const [serverTime, postgresTime] = times().map((time, index) => (time - before[index]) / calls);
  return { ...result, serverTime, postgresTime };
}
