// This benchmark compares metered calls through the guard with a bare nginx proxy, before a model
// that answers at once. The guard checks, holds and settles each call, and nginx does none of that.

import assert from "node:assert/strict";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { Load } from "../harness/load.js";
import { query } from "../harness/postgres.js";
import {
  CHAT_PATH,
  startBareNginx,
  startMeteringGuard,
  startModel,
  TOKENS_OF_AN_ANSWER,
} from "../harness/proxies.js";
import { race } from "../harness/race.js";
import { millis, printHeadings, printRow, whole } from "../harness/report.js";

const VISITORS = 1000;

/** @type {import("../harness/workloads.js").Workload} */
const CHATS = {
  marker: '"completion_tokens"',
  // Visitors take turns, so that none has more calls open than `--at-once` allows.
  call: (genie, _, index) => ({
    path: CHAT_PATH,
    bearer: genie.pass(index % VISITORS).pass,
    body: {
      model: "small",
      messages: [{ role: "user", content: "Say hello." }],
    },
    markerCount: 1,
    isRight: ({ choices }) => choices.length === 1,
  }),
};

/**
 * @param {import("../harness/databases.js").Database} database
 * @param {import("../harness/race.js").Plan} plan
 */
export async function metering({ url, dataset }, plan) {
  const model = await startModel(plan.folder);
  const setting = {
    app: model.origin,
    genie: dataset.large[1],
    folder: plan.folder,
  };
  const servers = [await startMeteringGuard(url, setting), await startBareNginx(setting)];
  const load = new Load(CHATS, () => setting.genie, join(plan.folder, "calls.txt"));
  const results = await race(
    servers.map((server) => ({ load, server })),
    plan,
  );

  printHeadings(
    "Before a model",
    "Calls a second",
    "Ours over it",
    "p99 ms",
    "Server µs",
    "Postgres µs",
  );
  for (const [index, { rate, p99, serverTime, postgresTime }] of results.entries()) {
    const ratio = index === 0 ? "" : (results[0].rate / rate).toFixed(3);
    printRow(
      servers[index].name,
      whole(rate),
      ratio,
      millis(p99),
      whole(serverTime),
      whole(postgresTime),
    );
  }

  // The calls that were open when wrk stopped are settled in the background.
  await sleep(1000);
  const [{ exact, held, counted }] = await query(
    url,
    `SELECT avg((settled IS NOT DISTINCT FROM ${TOKENS_OF_AN_ANSWER})::integer) AS exact,
            sum(coalesce(settled, amount)) AS held,
            (SELECT sum(tokens) FROM daily_totals WHERE agent_id = '${setting.genie.id}') AS counted
     FROM holds WHERE agent_id = '${setting.genie.id}'`,
  );
  assert(exact > 0.95 && held === counted, "the calls were not settled at the model's figure");
  await Promise.all([model, ...servers].map((server) => server.stop()));
}
