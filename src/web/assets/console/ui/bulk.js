// This module applies an action to many rows, shows its progress, and reports the rows that failed.

import { isRefusal } from "../../common/api.js";
import { h } from "../../common/dom.js";
import { explain } from "../../common/explain.js";
import { Gone } from "../queries.js";
import { asOneChange } from "../store.js";
import { UnknownOutcome } from "../writes.js";
import { button } from "./controls.js";
import { openDialog } from "./dialog.js";
import { progressDialog } from "./progress.js";
import { listNotice } from "./roll.js";
import { toast } from "./toast.js";

const CONCURRENCY = 3;
const MAX_WAIT_SECONDS = 60;
/**
 * A bulk job stops after this many consecutive failures, as they suggest an outage or a used-up
 * quota that would fail the remaining rows too.
 */
const MAX_FAILURE_STREAK = 5;

/**
 * @template Row
 * @typedef {object} Job
 * @property {string} title
 * @property {Row[]} rows
 * @property {(row: Row) => string} nameOf
 * @property {(row: Row) => Promise<unknown>} act It returns false for a row that needed no change.
 * @property {string} [whyUnchanged] The words that follow the number of rows that needed no change.
 * @property {(done: number) => string} summary
 * @property {(rows: Row[]) => void} onFinished Is called with the rows that need no further try.
 */

/**
 * @template Row
 * @typedef {{done: Row[], unchanged: Row[], failed: {row: Row, error: unknown}[], untried: Row[]}} Outcome
 */

/**
 * @template Row
 * @param {Job<Row>} job
 */
export async function runForEach(job) {
  const progress = progressDialog(job.title);
  const outcome = await asOneChange(() => work(job, progress));
  progress.close();
  job.onFinished([...outcome.done, ...outcome.unchanged]);
  if (outcome.done.length === job.rows.length) toast(job.summary(outcome.done.length));
  else report(job, outcome);
}

/**
 * @template Row
 * @param {Job<Row>} job
 * @param {ReturnType<typeof progressDialog>} progress
 * @returns {Promise<Outcome<Row>>}
 */
async function work({ rows, act }, { signal, showProgress }) {
  /** @type {Outcome<Row>["failed"]} */
  const failed = [];
  /** @type {[Row[], Row[]]} */
  const [done, unchanged] = [[], []];
  let [started, failureStreak] = [0, 0];

  function updateProgress() {
    const tried = done.length + unchanged.length + failed.length;
    const failures = failed.length > 0 ? `, ${failed.length.toLocaleString()} failed` : "";
    const words = `${tried.toLocaleString()} of ${rows.length.toLocaleString()}${failures}`;
    showProgress(words, tried / rows.length);
  }

  async function worker() {
    while (started < rows.length && !signal.aborted && failureStreak < MAX_FAILURE_STREAK) {
      const row = rows[started++];
      try {
        const answer = await retryOnRateLimit(() => act(row), signal);
        (answer === false ? unchanged : done).push(row);
        failureStreak = 0;
      } catch (error) {
        failed.push({ row, error });
        if (!isPermanent(error)) failureStreak++;
      }
      updateProgress();
    }
  }

  updateProgress();
  await Promise.all(Array.from({ length: CONCURRENCY }, worker));
  return { done, unchanged, failed, untried: rows.slice(started) };
}

/** @param {unknown} error */
const isPermanent = (error) => error instanceof Gone || isRefusal(error, 400, 404);

/**
 * Runs `act`, and retries after each 429 response whose `Retry-After` is within `MAX_WAIT_SECONDS`.
 * @param {() => Promise<unknown>} act
 * @param {AbortSignal} signal
 */
async function retryOnRateLimit(act, signal) {
  for (;;) {
    try {
      return await act();
    } catch (error) {
      if (!isRefusal(error, 429) || error.retryAfter > MAX_WAIT_SECONDS) throw error;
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
function report(job, { done, unchanged, failed, untried }) {
  const unknown = failed.filter(({ error }) => error instanceof UnknownOutcome);
  const faults = failed
    .filter(({ error }) => !(error instanceof UnknownOutcome))
    .map(({ row, error }) => `${job.nameOf(row)}: ${explain(error)}`);
  const unanswered = `${unknown.length.toLocaleString()} got no answer, and may or may not have gone through`;
  const leftAlone = `${unchanged.length.toLocaleString()} ${job.whyUnchanged}`;
  const stopped = `Stopped before the other ${untried.length.toLocaleString()}`;
  const rest = [
    ...untried,
    ...failed.filter(({ error }) => !isPermanent(error)).map(({ row }) => row),
  ];

  function tryTheRest() {
    dialog.close();
    return runForEach({ ...job, rows: rest });
  }
  const dialog = openDialog(
    { title: job.summary(done.length), lead: `Out of ${job.rows.length.toLocaleString()}.` },
    unchanged.length > 0 && listNotice("neutral", leftAlone, unchanged.map(job.nameOf)),
    faults.length > 0 && listNotice("danger", `${faults.length.toLocaleString()} failed`, faults),
    unknown.length > 0 &&
      listNotice(
        "warning",
        unanswered,
        unknown.map(({ row }) => job.nameOf(row)),
      ),
    untried.length > 0 && listNotice("neutral", stopped, untried.map(job.nameOf)),
    h(
      "div",
      { class: "buttons" },
      button("Done", () => dialog.close()),
      rest.length > 0 && button("Try the rest again", tryTheRest, { tone: "primary" }),
    ),
  );
}
