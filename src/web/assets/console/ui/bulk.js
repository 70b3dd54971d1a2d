// Doing one thing to many rows, and reporting on those that it wasn't done to.

import { isRefusal } from "../../common/api.js";
import { h } from "../../common/dom.js";
import { explain } from "../../common/explain.js";
import { button } from "./controls.js";
import { openDialog } from "./dialog.js";
import { progressDialog } from "./progress.js";
import { roll } from "./roll.js";
import { toast } from "./toast.js";

const CALLS_AT_ONCE = 3;
const LONGEST_WAIT_SECONDS = 60;
/** After so many, the cause is an outage or a spent allowance, and the rest would fail too. */
const MOST_SETBACKS_IN_A_ROW = 5;

/**
 * @template Row
 * @typedef {object} Job
 * @property {string} title
 * @property {Row[]} rows
 * @property {(row: Row) => string} nameOf
 * @property {(row: Row) => Promise<unknown>} act
 * @property {(done: number) => string} tally
 * @property {() => void} changed
 */

/**
 * @template Row
 * @typedef {{done: number, failed: {row: Row, reason: string, isFinal: boolean}[], untried: Row[]}} Outcome
 */

/**
 * @template Row
 * @param {Job<Row>} job
 */
export async function runForEach(job) {
  const progress = progressDialog(job.title);
  const outcome = await work(job, progress);
  progress.close();
  job.changed();
  if (outcome.done === job.rows.length) toast(job.tally(outcome.done));
  else report(job, outcome);
}

/**
 * @template Row
 * @param {Job<Row>} job
 * @param {ReturnType<typeof progressDialog>} progress
 * @returns {Promise<Outcome<Row>>}
 */
async function work({ rows, act }, { signal, tell }) {
  /** @type {Outcome<Row>["failed"]} */
  const failed = [];
  let [started, done, setbacks] = [0, 0, 0];

  function tellProgress() {
    const tried = done + failed.length;
    const failures = failed.length > 0 ? `, ${failed.length.toLocaleString()} failed` : "";
    const words = `${tried.toLocaleString()} of ${rows.length.toLocaleString()}${failures}`;
    tell(words, tried / rows.length);
  }

  async function worker() {
    while (started < rows.length && !signal.aborted && setbacks < MOST_SETBACKS_IN_A_ROW) {
      const row = rows[started++];
      try {
        await patiently(() => act(row), signal);
        done++;
        setbacks = 0;
      } catch (error) {
        const isFinal = isRefusal(error, 400, 404);
        failed.push({ row, reason: explain(error), isFinal });
        if (!isFinal) setbacks++;
      }
      tellProgress();
    }
  }

  tellProgress();
  await Promise.all(Array.from({ length: CALLS_AT_ONCE }, worker));
  return { done, failed, untried: rows.slice(started) };
}

/**
 * Waits out the limit on calls a minute.
 * @param {() => Promise<unknown>} act
 * @param {AbortSignal} signal
 */
async function patiently(act, signal) {
  for (;;) {
    try {
      return await act();
    } catch (error) {
      if (!isRefusal(error, 429) || error.retryAfter > LONGEST_WAIT_SECONDS) throw error;
      for (let second = 0; second < Math.max(error.retryAfter, 1) && !signal.aborted; second++) {
        await new Promise((resolve) => setTimeout(resolve, 1000));
      }
      if (signal.aborted) throw error;
    }
  }
}

/**
 * @template Row
 * @param {Job<Row>} job
 * @param {Outcome<Row>} outcome
 */
function report(job, { done, failed, untried }) {
  const faults = failed.map(({ row, reason }) => `${job.nameOf(row)}: ${reason}`);
  const stopped = `Stopped before the other ${untried.length.toLocaleString()}`;
  const rest = [...untried, ...failed.filter(({ isFinal }) => !isFinal).map(({ row }) => row)];

  function tryTheRest() {
    dialog.close();
    return runForEach({ ...job, rows: rest });
  }
  const dialog = openDialog(
    { title: job.tally(done), lead: `Out of ${job.rows.length.toLocaleString()}.` },
    failed.length > 0 && roll("danger", `${failed.length.toLocaleString()} failed`, faults),
    untried.length > 0 && roll("neutral", stopped, untried.map(job.nameOf)),
    h(
      "div",
      { class: "buttons" },
      button("Done", () => dialog.close()),
      rest.length > 0 && button("Try the rest again", tryTheRest, { tone: "primary" }),
    ),
  );
}
