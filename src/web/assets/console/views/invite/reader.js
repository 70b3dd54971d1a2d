// This module sends pasted text or a file to the API, to extract the email addresses to invite.

import { fill, h } from "../../../common/dom.js";
import { field } from "../../../common/forms.js";
import { callApi } from "../../session.js";
import { button } from "../../ui/controls.js";
import { standingQuery } from "../existing-access.js";

/** @import { Genie } from "../../types.js" */
/** @import { Standing } from "../existing-access.js" */

/**
 * @typedef {object} ParsedAddresses
 * @property {string[]} addresses
 * @property {{row: number, text: string, reason: string}[]} skipped
 * @property {{message: string, addresses: string[]}[]} warnings
 * @property {string[]} columns
 * @property {string | null} column
 * @property {Standing} standing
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
  const file = h("input", { type: "file", accept, hidden: true, onchange: onFile });
  const fileName = h("span", { class: "muted" });
  const fileField = field("Or a file", file, "CSV, Excel (.xlsx) or vCard, of up to 5 MB.");
  file.after(
    h(
      "div",
      { class: "file-picker" },
      button("Choose a file", () => file.click()),
      fileName,
    ),
  );
  /** @type {Promise<string> | undefined} */
  let content;
  const column = h("select", { onchange: () => start(column.value) });
  const columnField = field("Column with the addresses", column);
  columnField.hidden = true;
  let latest = new AbortController();
  /** @type {Promise<void> | undefined} */
  let pending;

  function onText() {
    content = undefined;
    fill(fileName);
    start(undefined, DEBOUNCE_MS);
  }

  function onFile() {
    const chosen = file.files?.[0];
    if (!chosen) return;
    content = inBase64(chosen);
    // `read` awaits `content` later and reports any failure. This empty handler only prevents an
    // unhandled promise rejection until then.
    content.catch(() => {});
    fill(fileName, chosen.name);
    // The input is emptied, because it would not report the same file being chosen again.
    file.value = "";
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
    if (!content && !text.value.trim()) return;
    const source = content ? { file: await content } : { text: text.value };
    const answer = await callApi("read-addresses", { ...source, column });
    return { ...answer, standing: await standingQuery(genie, answer.addresses).read(signal) };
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
    fileField,
    columnField,
  ];
  return { fields, pending: () => pending };
}

/**
 * @param {File} file
 * @returns {Promise<string>}
 */
async function inBase64(file) {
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
