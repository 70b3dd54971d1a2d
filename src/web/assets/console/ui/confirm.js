// This module asks the owner to confirm a change, in a dialog that describes the change's effects.
// The description is updated whenever the server's data changes.

import { h } from "../../common/dom.js";
import { explain } from "../../common/explain.js";
import { readFresh, watch } from "../store.js";
import { formDialog } from "./dialog.js";
import { redraw } from "./live.js";

/** @import { Child } from "../../common/dom.js" */
/** @import { Query } from "../store.js" */

/**
 * Opens a dialog that says what a write would do, given the answer to `query`. The words are kept
 * current, and are checked once more when the owner confirms.
 * @template State, Answer
 * @param {object} parts
 * @param {Query<State>} parts.query
 * @param {State} parts.state The answer that the caller has just read.
 * @param {(state: State) => {lead: string, details?: Child[]}} parts.describe It throws if the
 *   write no longer makes sense, such as when its subject is gone.
 * @param {string} parts.title
 * @param {Child[]} [parts.fields] These come before the details.
 * @param {Child[]} [parts.laterFields] These come after the details.
 * @param {string} parts.verb
 * @param {"primary" | "danger"} [parts.tone]
 * @param {() => Promise<void>} [parts.check] It may throw, to stop the write.
 * @param {(state: State) => Promise<Answer>} parts.submit
 * @param {(answer: Answer) => unknown} [parts.done]
 */
export function confirmDialog({ query, state, describe, fields = [], laterFields = [], ...parts }) {
  const lead = h("span");
  const details = h("div", { class: "preview" });
  const wordsShown = () => lead.textContent + details.textContent;
  let hasStopped = false;

  function draw() {
    const words = describe(state);
    redraw(lead, words.lead);
    redraw(details, ...(words.details ?? []));
  }

  function drawOrExplain() {
    try {
      draw();
    } catch (error) {
      redraw(lead, explain(error));
      redraw(details);
    }
  }

  /** @param {AbortSignal} cancelled */
  async function submit(cancelled) {
    const confirmed = wordsShown();
    state = await readFresh(query);
    await parts.check?.();
    cancelled.throwIfAborted();
    draw();
    // If the dialog's text has just changed, the owner must confirm again, but only once. Otherwise
    // a leaked link, whose visitor count in that text changes all the time, could never be deleted.
    if (wordsShown() !== confirmed && !hasStopped) {
      hasStopped = true;
      throw new Error("Something changed just now. Check the details above, and confirm again.");
    }
    return parts.submit(state);
  }

  draw();
  const dialog = formDialog({
    ...parts,
    lead,
    fields: [...fields, details, ...laterFields],
    submit,
  });
  for (const type of ["input", "change"]) dialog.addEventListener(type, drawOrExplain);
  watch(
    lead,
    query,
    (result) => {
      if ("value" in result) state = result.value;
      drawOrExplain();
    },
    state,
  );
}
