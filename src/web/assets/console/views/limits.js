// This form edits a Genie's unit and limits, and how early visitors hear that access will end.

import { h } from "../../common/dom.js";
import { choice, field } from "../../common/forms.js";
import { MAX_AMOUNT, UNITS } from "../amounts.js";
import { inputField } from "../ui/editor.js";
import { mailNotice } from "../ui/mail-notice.js";
import { WHO_COUNTS } from "./consequences.js";
import { genieForm } from "./genie-form.js";

/** @import { Genie, Unit } from "../types.js" */

const LIMIT = { max: MAX_AMOUNT, placeholder: "No limit" };

/** In each label, `{Unit}` stands for the name of the chosen unit. */
const SETTINGS = /** @type {const} */ ([
  {
    key: "visitor_daily_limit",
    label: "{Unit} a day for each visitor",
    hint: "An allowance on a link or a person replaces it, and it is off while the Genie is public. A day ends at midnight UTC.",
    input: LIMIT,
  },
  {
    key: "daily_limit",
    label: "{Unit} a day in total",
    hint: "You are mailed on a day that they run out. Your own are never counted.",
    input: LIMIT,
  },
  {
    key: "monthly_limit",
    label: "{Unit} a month in total",
    hint: "You are mailed in a month that they run out. It is a calendar month in UTC.",
    input: LIMIT,
  },
  {
    key: "warn_days",
    label: "Days of warning before access ends",
    hint: "People you invited or approved are mailed once, with a way to ask for more time.",
    input: { max: 365, placeholder: "No warning" },
  },
]);

/** @param {Genie} genie */
export function limitsForm(genie) {
  const settings = SETTINGS.map(({ key, label, hint, input }) => {
    const control = h("input", { type: "number", min: 0, "data-field": key, ...input });
    return { ...inputField(key, control), label, element: field(label, control, hint) };
  });
  const radio = () => h("input", { type: "radio", name: "unit", onchange: relabel });
  const radios = { messages: radio(), tokens: radio() };
  const unit = () => (radios.tokens.checked ? "tokens" : "messages");

  function relabel() {
    for (const { label, element } of settings) {
      element.querySelector("label")?.replaceChildren(label.replace("{Unit}", UNITS[unit()].title));
    }
  }

  /** @param {Unit} value */
  const unitChoice = (value) => choice(UNITS[value].title, radios[value], WHO_COUNTS[value]);
  const unitField = {
    keys: ["unit"],
    values: () => ({ unit: unit() }),
    /** @param {Genie} current */
    show(current) {
      radios[current.unit].checked = true;
      relabel();
    },
    affectsOthers: true,
  };
  return genieForm(genie, {
    elements: [
      h("fieldset", {}, h("legend", {}, "Unit"), unitChoice("messages"), unitChoice("tokens")),
      ...settings.map(({ element }) => element),
      mailNotice("nobody gets these notices or warnings"),
    ],
    fields: [unitField, ...settings],
    verb: "Save limits",
    success: "Limits saved",
  });
}
