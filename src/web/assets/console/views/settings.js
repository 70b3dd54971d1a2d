import { copyBox } from "../../common/copy-box.js";
import { h } from "../../common/dom.js";
import { choice, field, form, submitButton } from "../../common/forms.js";
import { write } from "../session.js";
import { button, section } from "../ui/controls.js";
import { formDialog } from "../ui/dialog.js";
import { toast } from "../ui/toast.js";
import { addressField, descriptionField } from "./genies.js";
import { limitsForm } from "./limits.js";
import { webhookList } from "./webhooks.js";

/** @import { Genie } from "../types.js" */

/**
 * @param {Genie} genie
 * @param {() => void} refreshHeading
 */
export function settingsTab(genie, refreshHeading) {
  const remove = button("Delete Genie", () => deleteGenie(genie), { tone: "danger" });
  return h(
    "div",
    { class: "settings" },
    section("General", "What visitors see, and where they go.", generalForm(genie, refreshHeading)),
    section(
      "Limits",
      "What visitors may use in a day or a month, and notice before access ends.",
      limitsForm(genie, refreshHeading),
    ),
    section(
      "Genie ID",
      "Your agent’s backend sends it with each check.",
      copyBox("Genie ID", genie.id),
    ),
    section("Webhooks", "Have events posted to your own server, signed.", webhookList(genie)),
    section("Delete", "Ends everyone’s access, for good.", h("div", {}, remove)),
  );
}

/**
 * @param {Genie} genie
 * @param {() => void} refreshHeading
 */
function generalForm(genie, refreshHeading) {
  const name = h("input", { value: genie.name, required: true, maxlength: 200 });
  const urlName = h("input", { value: genie.url_name, required: true, autocapitalize: "none" });
  const description = descriptionField(genie);
  const address = addressField(genie.url);
  const isPrivate = h("input", { type: "radio", name: "visibility", checked: !genie.is_public });
  const isPublic = h("input", { type: "radio", name: "visibility", checked: genie.is_public });

  /** @returns {Record<string, unknown>} */
  const entered = () => ({
    name: name.value,
    description: description.input.value.trim() || null,
    url_name: urlName.value,
    url: address.input.value || null,
    is_public: isPublic.checked,
  });
  let saved = entered();

  // Only the edited fields are sent, so that a stale form doesn't overwrite changes made elsewhere.
  function save() {
    const changes = Object.entries(entered()).filter(([key, value]) => value !== saved[key]);
    return write("save-genie", { id: genie.id, ...Object.fromEntries(changes) });
  }

  function done() {
    saved = entered();
    Object.assign(genie, saved);
    toast("Settings saved");
    refreshHeading();
  }

  async function submit() {
    if (isPublic.checked !== saved.is_public) {
      return formDialog({ ...visibilityWarning(isPublic.checked), submit: save, done });
    }
    await save();
    done();
  }

  const visibility = h(
    "fieldset",
    {},
    h("legend", {}, "Who can use it"),
    choice("Private", isPrivate, "Only people with a link, an invitation or your approval."),
    choice("Public", isPublic, "Anyone, with no link."),
  );
  const fields = [
    field("Name", name),
    description.element,
    field(
      "Page name",
      urlName,
      "The last part of its page’s URL. Links you have shared keep working.",
    ),
    address.element,
    visibility,
  ];
  return form({ fields, buttons: [submitButton("Save changes")], submit });
}

/** @param {boolean} toPublic */
function visibilityWarning(toPublic) {
  const visibility = toPublic ? "public" : "private";
  const lead = toPublic
    ? "Anyone will be able to use it, even people whose access you have revoked."
    : "Everyone who has no link, invitation or approval is locked out at once.";
  return { title: `Make this Genie ${visibility}?`, lead, verb: `Make ${visibility}` };
}

/** @param {Genie} genie */
function deleteGenie({ id, name }) {
  formDialog({
    title: `Delete “${name}”?`,
    lead: "Everyone who uses it is locked out at once. Its links, people, requests and activity are deleted. This can’t be undone.",
    verb: "Delete Genie",
    tone: "danger",
    submit: () => write("delete-genie", { id }),
    done() {
      toast(`Deleted ${name}`);
      location.replace("#/genies");
    },
  });
}
