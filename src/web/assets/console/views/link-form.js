// This module builds the form fields that the dialogs for creating and editing a share link both
// use.

import { fill, h } from "../../common/dom.js";
import { choice, field } from "../../common/forms.js";
import { latest } from "../queries.js";
import { allowanceField } from "../ui/allowance.js";
import { inputField } from "../ui/editor.js";
import { expiryField } from "../ui/expiry.js";
import { redraw, watchGenie } from "../ui/live.js";
import { mailNotice } from "../ui/mail-notice.js";
import { costNotice } from "./link-cost.js";

/** @import { Genie, Grant } from "../types.js" */

const MAX_USES = 2 ** 31 - 1;

/** @param {Genie} genie */
export function linkForm(genie) {
  const label = h("input", { maxlength: 200, placeholder: "Beta testers" });
  const limit = h("input", { type: "number", min: 1, max: MAX_USES, placeholder: "No limit" });
  const expiry = expiryField();
  const audience = audienceFields();
  const allowance = allowanceField(genie);
  const cost = h("div", { role: "status" });
  const terms = h(
    "div",
    { class: "stack", oninput: showCost },
    field("Use limit", limit, "Each new visitor spends one use. Coming back is free."),
    allowance.element,
    cost,
  );
  let usesSoFar = 0;

  function showCost() {
    const entered = { use_count: usesSoFar, max_uses: Number(limit.value), ...allowance.values() };
    cost.hidden = Boolean(terms.querySelector(":invalid"));
    redraw(cost, !cost.hidden && costNotice(latest(genie), entered));
  }

  showCost();
  watchGenie(cost, genie, showCost);
  return {
    elements: [
      field("Label", label, "Visitors don’t see it."),
      terms,
      expiry.element,
      audience.element,
    ],
    fields: [
      inputField("label", label),
      inputField("max_uses", limit),
      expiry,
      allowance,
      audience,
    ],
    checkUnit: allowance.checkUnit,
    /** @param {Grant} link */
    showCostOf(link) {
      usesSoFar = link.use_count;
      showCost();
    },
  };
}

function audienceFields() {
  const asks = h("input", { type: "checkbox", onchange: reveal });
  const domains = h("input", {
    placeholder: "Any domain",
    autocapitalize: "none",
    spellcheck: "false",
  });
  const domainsField = field(
    "Only these domains",
    domains,
    "Such as uni.example, staff.uni.example. List each subdomain by itself.",
  );
  const mail = h("div", { class: "live" });

  function reveal() {
    domainsField.hidden = !asks.checked;
    fill(mail, asks.checked && mailNotice("no newcomer gets the code that this link needs"));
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
    keys: ["require_email", "domains"],
    values: () => ({
      require_email: asks.checked,
      domains: asks.checked ? domains.value.split(/[\s,;]+/).filter(Boolean) : [],
    }),
    /** @param {Grant} link */
    show(link) {
      asks.checked = link.require_email;
      domains.value = link.domains.join(", ");
      reveal();
    },
  };
}
