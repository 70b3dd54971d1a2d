import { h, newId } from "../../common/dom.js";
import { form, submitButton } from "../../common/forms.js";
import { asOneChange } from "../store.js";
import { BY_EARLIER_TRY, Intent } from "../writes.js";
import { button, iconButton } from "./controls.js";
import { saveFocus } from "./focus.js";
import { toast, toastFailure } from "./toast.js";

/** @import { Child } from "../../common/dom.js" */

/**
 * Opens a modal dialog. The browser traps the keyboard focus inside, and restores focus on close.
 * @param {{title: Child, lead?: Child}} head
 * @param {Child[]} content
 */
export function openDialog({ title, lead }, ...content) {
  const heading = h("h2", { id: newId() }, title);
  const description = h("p", { id: newId(), class: "muted" }, lead);
  const close = iconButton("close", "Close", () => dialog.close());
  const body = h("div", { class: "stack" }, ...content);
  const dialog = h(
    "dialog",
    { "aria-labelledby": heading.id, "aria-describedby": description.id },
    h("div", { class: "dialog-head" }, heading, close, description),
    body,
  );
  // The browser can't restore the focus if the opening button's row was redrawn meanwhile.
  const restoreFocus = saveFocus();
  dialog.addEventListener("close", () => {
    dialog.remove();
    restoreFocus();
  });
  document.body.append(dialog);
  dialog.showModal();
  /** @type {HTMLElement | null} */
  const firstControl = body.querySelector("input, select, textarea, button, a");
  firstControl?.focus();
  return dialog;
}

/**
 * @typedef {object} FormParts
 * @property {Child} title
 * @property {Child} [lead]
 * @property {Child[]} [fields]
 * @property {string} verb The label of the submit button.
 * @property {"primary" | "danger"} [tone]
 */

/**
 * Opens a form in a modal dialog. With no fields it is a confirmation, and Cancel has the focus.
 * `submit` is given a signal that aborts when the dialog closes. It must check that signal after any
 * read that comes before its write, or else Cancel wouldn't cancel.
 * `done` runs after the dialog has closed, and by default shows the text that `submit` returned.
 * @template Answer
 * @param {FormParts & {submit: (cancelled: AbortSignal) => Promise<Answer>, done?: (answer: Answer) => unknown}} parts
 */
export function formDialog({ title, lead, fields, verb, tone, submit, done }) {
  const buttons = [button("Cancel", () => dialog.close()), submitButton(verb, tone)];
  const element = form({ fields, buttons, submit: () => asOneChange(finish) });
  const dialog = openDialog({ title, lead }, element);
  const closing = new AbortController();
  dialog.addEventListener("close", () => closing.abort());

  async function finish() {
    try {
      const answer = await submit(closing.signal);
      dialog.close();
      await (done ? done(answer) : toast(String(answer)));
    } catch (error) {
      if (dialog.open) throw error;
      if (error !== closing.signal.reason) toastFailure(error);
    }
  }
  return dialog;
}

/**
 * Opens a form that creates something through the API. Submitting the form again after a lost
 * response reuses the idempotency key, so no duplicate is created.
 * @param {FormParts & {action: string, params: () => object | Promise<object>, success: string, done: (answer: any) => unknown}} parts
 */
export function creationDialog({ action, params, success, done, ...parts }) {
  const intent = new Intent(action);
  formDialog({
    ...parts,
    async submit(cancelled) {
      const entered = await params();
      cancelled.throwIfAborted();
      return intent.send(entered);
    },
    done({ answer, isEarlier }) {
      toast(isEarlier ? `${success} ${BY_EARLIER_TRY}` : success);
      return done(answer);
    },
  });
}

export function closeDialogs() {
  for (const dialog of document.querySelectorAll("dialog")) dialog.close();
}
