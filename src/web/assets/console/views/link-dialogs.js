import { copyBox } from "../../common/copy-box.js";
import { h } from "../../common/dom.js";
import { genieQuery, latest, linkQuery, readRequired, required, together } from "../queries.js";
import { watch } from "../store.js";
import { confirmDialog } from "../ui/confirm.js";
import { creationDialog, formDialog, openDialog } from "../ui/dialog.js";
import { Editor } from "../ui/editor.js";
import { followGenie, redraw } from "../ui/live.js";
import { count } from "../words.js";
import { remove, write } from "../writes.js";
import { missingUrlNotice } from "./destination.js";
import { costNotice } from "./link-cost.js";
import { linkForm } from "./link-form.js";

/** @import { Genie, Grant } from "../types.js" */
/** @import { List } from "../ui/list.js" */

const PUBLIC_WARNING = "While this Genie is public, anyone gets in, whatever the link’s limits.";
const EDITING_EFFECTS =
  "A lower use limit, or asking for an address, only keeps newcomers out. The allowance applies to all who came in by it, and when the link ends, they lose access.";
const LINK_IS_GONE = "This link has been deleted.";

/**
 * @param {Genie} genie
 * @param {List<Grant>} list
 */
export function createLink(genie, list) {
  const { elements, fields, checkUnit } = linkForm(genie);
  creationDialog({
    title: "New link",
    fields: elements,
    verb: "Create link",
    action: "create",
    async params() {
      await checkUnit();
      return Object.assign({ id: genie.id }, ...fields.map((field) => field.values()));
    },
    success: "Link created",
    done({ grant }) {
      list.showFirstPage();
      showNewLink(genie, grant);
    },
  });
}

/**
 * @param {Genie} genie
 * @param {Grant} link
 */
function showNewLink(genie, link) {
  const proviso = link.require_email ? ", once they confirm an address that it admits" : "";
  const audience = (/** @type {Genie} */ { is_public, name }) =>
    is_public ? PUBLIC_WARNING : `Whoever holds it can use ${name}${proviso}.`;
  const deleted = h("p", { class: "notice danger", role: "status" });
  watch(deleted, linkQuery(link), (result) => {
    if ("value" in result) redraw(deleted, !result.value && LINK_IS_GONE);
  });
  openDialog(
    { title: "Your link is ready", lead: followGenie(genie, audience, "span") },
    deleted,
    copyBox("Link", String(link.url)),
    followGenie(genie, (current) => costNotice(current, link)),
    missingUrlNotice(genie),
  );
}

/**
 * @param {Genie} genie
 * @param {Grant} link
 */
export async function editLink(genie, link) {
  const query = linkQuery(link);
  const state = await readRequired(query, LINK_IS_GONE);
  const { elements, fields, checkUnit, showCostOf } = linkForm(genie);
  const subjectOf = (/** @type {Grant | null} */ current) => required(current, LINK_IS_GONE);
  const editor = new Editor({ query, state, subjectOf, fields, onShow: showCostOf });

  /** @param {AbortSignal} cancelled */
  async function submit(cancelled) {
    const { changes } = await editor.check();
    if ("allowance" in changes) await checkUnit();
    cancelled.throwIfAborted();
    const send = async () => (await write("update", { id: link.id, ...changes })).grant;
    return editor.save(changes, send, "Link saved");
  }
  const effects = (/** @type {Genie} */ { is_public }) =>
    is_public ? PUBLIC_WARNING : EDITING_EFFECTS;
  formDialog({
    title: "Edit link",
    lead: followGenie(genie, effects, "span"),
    fields: [...elements, editor.notice],
    verb: "Save",
    submit,
  });
}

/**
 * @param {Genie} genie
 * @param {Grant} link
 */
export async function deleteLink(genie, link) {
  const current = await readRequired(linkQuery(link), LINK_IS_GONE);
  confirmDialog({
    query: together({ genie: genieQuery(genie), link: linkQuery(link) }),
    state: { genie: latest(genie), link: current },
    describe({ genie, link }) {
      const { use_count } = required(link, LINK_IS_GONE);
      const soFar = use_count ? count(use_count, "visitor") : "nobody";
      const lead = genie?.is_public
        ? "The link stops working, but nobody is locked out while this Genie is public. If you make it private, those who came in by this link will need another."
        : `The link stops working, and everyone who came in by it is locked out at once, unless they have another way in. It has let in ${soFar} so far.`;
      return { lead };
    },
    title: `Delete “${current.label}”?`,
    verb: "Delete link",
    tone: "danger",
    submit: () => remove("delete", { id: link.id }, "Link"),
  });
}
