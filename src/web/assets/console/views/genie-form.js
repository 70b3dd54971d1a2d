// This module builds a form that edits some of a Genie's settings. Before it saves a change that
// locks people out, lets them in or turns a limit off, it says so and asks.

import { h } from "../../common/dom.js";
import { form, submitButton } from "../../common/forms.js";
import { genieQuery, required } from "../queries.js";
import { formDialog } from "../ui/dialog.js";
import { Editor } from "../ui/editor.js";
import { toast } from "../ui/toast.js";
import { write } from "../writes.js";
import { consequences } from "./consequences.js";

/** @import { Child } from "../../common/dom.js" */
/** @import { Genie } from "../types.js" */
/** @import { Field } from "../ui/editor.js" */

/**
 * @param {Genie} genie
 * @param {{elements: Child[], fields: Field[], verb: string, success: string}} parts
 */
export function genieForm(genie, { elements, fields, verb, success }) {
  const subjectOf = (/** @type {Genie | null} */ current) =>
    required(current, "This Genie has been deleted.");
  const editor = new Editor({ query: genieQuery(genie), state: genie, subjectOf, fields });

  async function plan() {
    const { subject, changes } = await editor.check();
    const send = async () => (await write("save-genie", { id: genie.id, ...changes })).genie;
    return {
      warning: consequences(subject, { ...subject, ...changes }),
      save: () => editor.save(changes, send, success),
    };
  }

  async function submit() {
    const { warning, save } = await plan();
    if (!warning) return toast(await save());
    formDialog({
      title: warning.title,
      lead: editor.news(),
      fields: warning.effects.map((effect) => h("p", {}, effect)),
      verb: warning.verb,
      async submit(cancelled) {
        const current = await plan();
        cancelled.throwIfAborted();
        if (current.warning?.effects.some((effect) => !warning.effects.includes(effect))) {
          throw new Error(`Nothing was saved. ${editor.news()} Cancel, and check the form.`);
        }
        return current.save();
      },
    });
  }

  return form({ fields: [...elements, editor.notice], buttons: [submitButton(verb)], submit });
}
