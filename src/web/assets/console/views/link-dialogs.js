import { copyBox } from "../../common/copy-box.js";
import { fill, h } from "../../common/dom.js";
import { choice, field } from "../../common/forms.js";
import { write } from "../session.js";
import { allowanceField } from "../ui/allowance.js";
import { formDialog, openDialog } from "../ui/dialog.js";
import { expiryField } from "../ui/expiry.js";
import { mailNotice } from "../ui/mail-notice.js";
import { count } from "../words.js";
import { missingUrlNotice } from "./destination.js";
import { costNotice } from "./link-cost.js";

/** @import { Genie, Grant } from "../types.js" */
/** @import { List } from "../ui/list.js" */

const PUBLIC_WARNING = "While this Genie is public, anyone gets in, whatever the link’s limits.";
const MAX_USES = 2 ** 31 - 1;

/**
 * @param {Genie} genie
 * @param {Grant} [link]
 */
function linkFields(genie, link) {
  const label = h("input", { value: link?.label, maxlength: 200, placeholder: "Beta testers" });
  const limit = h("input", {
    type: "number",
    min: 1,
    max: MAX_USES,
    value: link?.max_uses || "",
    placeholder: "No limit",
  });
  const expiry = expiryField(link?.expires_at);
  const audience = audienceFields(link);
  const allowance = allowanceField(genie, link ?? {});
  const cost = h("div", { role: "status" });
  const terms = h(
    "div",
    { class: "stack", oninput: showCost },
    field("Use limit", limit, "Each new visitor spends one use. Coming back is free."),
    allowance.element,
    cost,
  );

  function showCost() {
    const entered = { use_count: 0, ...link, max_uses: Number(limit.value), ...allowance.values() };
    cost.hidden = Boolean(terms.querySelector(":invalid"));
    fill(cost, !cost.hidden && costNotice(genie, entered));
  }

  showCost();
  return {
    fields: [
      field("Label", label, "Visitors don’t see it."),
      terms,
      expiry.element,
      audience.element,
    ],
    values: () => ({
      label: label.value.trim() || null,
      max_uses: Number(limit.value),
      expires_at: expiry.value(),
      ...allowance.values(),
      ...audience.values(),
    }),
  };
}

/** @param {Grant} [link] */
function audienceFields(link) {
  const asks = h("input", { type: "checkbox", checked: link?.require_email, onchange: reveal });
  const domains = h("input", {
    value: link?.domains.join(", "),
    placeholder: "Any domain",
    autocapitalize: "none",
    spellcheck: "false",
  });
  const domainsField = field(
    "Only these domains",
    domains,
    "Such as uni.example, staff.uni.example. List each subdomain by itself.",
  );

  const noCodes = () => mailNotice("no newcomer gets the code that this link needs");
  const mail = h("div", { class: "following" });

  function reveal() {
    domainsField.hidden = !asks.checked;
    fill(mail, asks.checked && noCodes());
  }

  reveal();
  const hint = "Newcomers confirm theirs with a mailed code, and you see who came in.";
  return {
    element: h(
      "div",
      { class: "stack" },
      choice("Ask for an email address", asks, hint),
      mail,
      domainsField,
    ),
    values: () => ({
      require_email: asks.checked,
      domains: asks.checked ? domains.value.split(/[\s,;]+/).filter(Boolean) : [],
    }),
  };
}

/**
 * @param {Genie} genie
 * @param {List<Grant>} list
 */
export function createLink(genie, list) {
  const { fields, values } = linkFields(genie);
  formDialog({
    title: "New link",
    fields,
    verb: "Create link",
    submit: () => write("create", { id: genie.id, ...values() }),
    done({ grant }) {
      list.added("Link created");
      const proviso = grant.require_email ? ", once they confirm an address that it admits" : "";
      const lead = genie.is_public
        ? PUBLIC_WARNING
        : `Whoever holds it can use ${genie.name}${proviso}.`;
      openDialog(
        { title: "Your link is ready", lead },
        copyBox("Link", grant.url),
        costNotice(genie, grant),
        missingUrlNotice(genie),
      );
    },
  });
}

/**
 * @param {Genie} genie
 * @param {Grant} link
 * @param {List<Grant>} list
 */
export function editLink(genie, link, list) {
  const { fields, values } = linkFields(genie, link);
  formDialog({
    title: "Edit link",
    lead: genie.is_public
      ? PUBLIC_WARNING
      : "A lower use limit, or asking for an address, only keeps newcomers out. The allowance applies to all who came in by it, and when the link ends, they lose access.",
    fields,
    verb: "Save",
    submit: () => write("update", { id: link.id, ...values() }),
    done: () => list.changed("Link saved"),
  });
}

/**
 * @param {Genie} genie
 * @param {Grant} link
 * @param {List<Grant>} list
 */
export function deleteLink(genie, { id, label, use_count }, list) {
  const soFar = use_count ? count(use_count, "visitor") : "nobody";
  formDialog({
    title: `Delete “${label}”?`,
    lead: genie.is_public
      ? "The link stops working, but nobody is locked out while this Genie is public. If you make it private, those who came in by this link will need another."
      : `The link stops working, and everyone who came in by it is locked out at once: ${soFar} so far.`,
    verb: "Delete link",
    tone: "danger",
    submit: () => write("delete", { id }),
    done: () => list.changed("Link deleted"),
  });
}
