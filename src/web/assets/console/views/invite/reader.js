// This module sends pasted text or a file to the API, to extract the email addresses to invite.

import { h } from "../../../common/dom.js";
import { field } from "../../../common/forms.js";
import { callApi } from "../../session.js";
import { existingAccess } from "../existing-access.js";

/** @import { ExistingAccess, Genie } from "../../types.js" */

/**
 * @typedef {object} ParsedAddresses
 * @property {string[]} addresses
 * @property {{row: number, text: string, reason: string}[]} skipped
 * @property {{message: string, addresses: string[]}[]} warnings
 * @property {string[]} columns
 * @property {string | null} column
 * @property {Map<string | null, ExistingAccess>} existing
 */

/** @typedef {{parsed?: ParsedAddresses, error?: unknown, isReading?: boolean}} State */

const MAX_FILE_BYTES = 5 * 1024 * 1024;
const DEBOUNCE_MS = 400;

/**
 * Builds a text box and a file input for email addresses. Using either one clears the other.
 * @param {Genie} genie
 * @param {(state: State) => void} onState
 */
export function addressReader(genie, onState) {
  const text = h("textarea", { rows: 3, spellcheck: "false", oninput: onText });
  const accept = ".csv,.tsv,.txt,.xlsx,.vcf,text/*";
  const file = h("input", { type: "file", accept, onchange: onFile });
  const column = h("select", { onchange: () => start(column.value) });
  const columnField = field("Column with the addresses", column);
  columnField.hidden = true;
  let latest = new AbortController();
  /** @type {Promise<void> | undefined} */
  let pending;

  function onText() {
    file.value = "";
    start(undefined, DEBOUNCE_MS);
  }

  function onFile() {
    text.value = "";
    start();
  }

  /** @param {string} [chosenColumn] */
  function start(chosenColumn, pause = 0) {
    latest.abort();
    latest = new AbortController();
    const { signal } = latest;
    /** @param {State} state */
    function finish(state) {
      if (signal.aborted) return;
      pending = undefined;
      if (state.parsed || !chosenColumn) offerColumns(state.parsed);
      onState(state);
    }
    onState({ isReading: true });
    pending = new Promise((resolve) => setTimeout(resolve, pause))
      .then(() => read(chosenColumn, signal))
      .then(
        (parsed) => finish({ parsed }),
        (error) => finish({ error }),
      );
  }

  /**
   * @param {string | undefined} column
   * @param {AbortSignal} signal
   * @returns {Promise<ParsedAddresses | undefined>}
   */
  async function read(column, signal) {
    signal.throwIfAborted();
    const chosen = file.files?.[0];
    if (!chosen && !text.value.trim()) return;
    const source = chosen ? { file: await inBase64(chosen) } : { text: text.value };
    const answer = await callApi("read-addresses", { ...source, column });
    return { ...answer, existing: await existingAccess(genie, answer.addresses, signal) };
  }

  /** @param {ParsedAddresses | undefined} parsed */
  function offerColumns(parsed) {
    const names = parsed?.columns ?? [];
    const option = (/** @type {string} */ name) =>
      h("option", { value: name, selected: name === parsed?.column }, name);
    const undecided = parsed?.column ? [] : [h("option", { value: "" }, "Choose a column")];
    column.replaceChildren(...undecided, ...names.map(option));
    columnField.hidden = names.length === 0;
  }

  const fields = [
    field(
      "Email addresses",
      text,
      "Paste a list, a mail’s recipients or cells from a spreadsheet.",
    ),
    field("Or a file", file, "CSV, Excel (.xlsx) or vCard, of up to 5 MB."),
    columnField,
  ];
  return { fields, pending: () => pending };
}

/**
 * @param {File} file
 * @returns {Promise<string>}
 */
function inBase64(file) {
  if (file.size === 0) throw new Error("That file is empty.");
  if (file.size > MAX_FILE_BYTES) {
    throw new Error("That file is over 5 MB. Split it, or keep only the column of addresses.");
  }
  return new Promise((resolve, reject) => {
    const reader = new FileReader();
    reader.onload = () => resolve(String(reader.result).replace(/^.*,/, ""));
    reader.onerror = () => reject(new Error("That file can’t be opened. Choose it again."));
    reader.readAsDataURL(file);
  });
}
