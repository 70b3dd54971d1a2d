import { copyBox } from "../../common/copy-box.js";
import { h } from "../../common/dom.js";
import { choice, field } from "../../common/forms.js";
import { latest } from "../queries.js";
import { button, section } from "../ui/controls.js";
import { formDialog } from "../ui/dialog.js";
import { inputField } from "../ui/editor.js";
import { followGenie } from "../ui/live.js";
import { toast } from "../ui/toast.js";
import { remove } from "../writes.js";
import { genieForm } from "./genie-form.js";
import { addressField, descriptionField } from "./genies.js";
import { limitsForm } from "./limits.js";
import { webhookList } from "./webhooks.js";

/** @import { Genie } from "../types.js" */

/** @param {Genie} genie */
export function settingsTab(genie) {
  const deletion = button("Delete Genie", () => deleteGenie(genie), { tone: "danger" });
  return h(
    "div",
    { class: "settings" },
    section("General", "What visitors see, and where they go.", generalForm(genie)),
    section(
      "Limits",
      "What visitors may use in a day or a month, and notice before access ends.",
      limitsForm(genie),
    ),
    section(
      "Genie ID",
      "Your agent’s backend sends it with each check.",
      copyBox("Genie ID", genie.id),
    ),
    section("Webhooks", "Have events posted to your own server, signed.", webhookList(genie)),
    section("Delete", "Ends everyone’s access, for good.", h("div", {}, deletion)),
  );
}

/** @param {Genie} genie */
function generalForm(genie) {
  const name = h("input", { required: true, maxlength: 200 });
  const urlName = h("input", { required: true, autocapitalize: "none" });
  const description = descriptionField();
  const address = addressField();
  const visibility = visibilityField();
  return genieForm(genie, {
    elements: [
      field("Name", name),
      description.element,
      field("Page name", urlName, "The last part of its page’s URL. Share links keep working."),
      address.element,
      visibility.element,
    ],
    fields: [
      inputField("name", name),
      inputField("description", description.input),
      inputField("url_name", urlName),
      inputField("url", address.input),
      visibility,
    ],
    verb: "Save changes",
    success: "Settings saved",
  });
}

function visibilityField() {
  const isPrivate = h("input", { type: "radio", name: "visibility" });
  const isPublic = h("input", { type: "radio", name: "visibility" });
  return {
    element: h(
      "fieldset",
      {},
      h("legend", {}, "Who can use it"),
      choice("Private", isPrivate, "Only people with a link, an invitation or your approval."),
      choice("Public", isPublic, "Anyone, with no link."),
    ),
    keys: ["is_public"],
    values: () => ({ is_public: isPublic.checked }),
    /** @param {Genie} genie */
    show(genie) {
      (genie.is_public ? isPublic : isPrivate).checked = true;
    },
    affectsOthers: true,
    // Saving a form that shows Private makes the Genie private, even if it was made public
    // elsewhere meanwhile. Public isn't saved in that way, because a stale form must never make
    // public a Genie that someone has made private.
    isDeliberate: () => isPrivate.checked,
  };
}

/** @param {Genie} genie */
function deleteGenie(genie) {
  formDialog({
    title: followGenie(genie, ({ name }) => `Delete “${name}”?`, "span"),
    lead: "Everyone who uses it is locked out at once. Its links, people and requests are deleted. Its activity loses all addresses and messages, and goes after 30 days. This can’t be undone.",
    verb: "Delete Genie",
    tone: "danger",
    submit: () => remove("delete-genie", { id: genie.id }, `“${latest(genie).name}”`),
    // This leaves the deleted Genie's page before the console refetches the data on screen, because
    // none of that page's data exists any more.
    async done(message) {
      toast(message);
      if (!location.hash.includes(genie.id)) return;
      location.replace("#/genies");
      await new Promise((resolve) => addEventListener("hashchange", resolve, { once: true }));
    },
  });
}
