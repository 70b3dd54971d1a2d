// This form edits a Genie's unit and limits, and how early visitors hear that access will end.

import { h } from "../../common/dom.js";
import { choice, field, form, submitButton } from "../../common/forms.js";
import { MAX_AMOUNT, UNITS } from "../amounts.js";
import { write } from "../session.js";
import { formDialog } from "../ui/dialog.js";
import { mailNotice } from "../ui/mail-notice.js";
import { toast } from "../ui/toast.js";

/** @import { Genie, Unit } from "../types.js" */

const LIMIT = { max: MAX_AMOUNT, placeholder: "No limit" };

/** In each label, `{Unit}` stands for the name of the chosen unit. */
const SETTINGS = /** @type {const} */ ([
  {
    key: "visitor_daily_limit",
    label: "{Unit} a day for each visitor",
    hint: "An allowance on a link or a person replaces it. A day ends at midnight UTC.",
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

/** @type {Record<Unit, string>} */
const WHO_COUNTS = {
  messages: "The guard counts messages, or your backend does by calling spend.",
  tokens: "The guard counts a model API’s tokens. Any other app reports them by spend and settle.",
};

/**
 * @param {Genie} genie
 * @param {() => void} refreshHeading
 */
export function limitsForm(genie, refreshHeading) {
  let { unit } = genie;
  const settings = SETTINGS.map(({ key, label, hint, input }) => {
    const attributes = { type: "number", min: 0, value: genie[key] || "", "data-field": key };
    const control = h("input", { ...attributes, ...input });
    return { key, label, control, element: field(label, control, hint) };
  });

  /** @param {Unit} chosen */
  function showUnit(chosen) {
    unit = chosen;
    for (const { label, element } of settings) {
      element.querySelector("label")?.replaceChildren(label.replace("{Unit}", UNITS[unit].title));
    }
  }

  /** @param {Unit} value */
  function unitChoice(value) {
    const radio = { type: "radio", name: "unit", checked: value === unit };
    const input = h("input", { ...radio, onchange: () => showUnit(value) });
    return choice(UNITS[value].title, input, WHO_COUNTS[value]);
  }

  // Only the edited fields are sent, so that a stale form doesn't overwrite changes made elsewhere.
  async function save() {
    const changes = {
      ...(unit !== genie.unit && { unit }),
      ...Object.fromEntries(
        settings
          .filter(({ key, control }) => Number(control.value) !== genie[key])
          .map(({ key, control }) => [key, Number(control.value)]),
      ),
    };
    await write("save-genie", { id: genie.id, ...changes });
    Object.assign(genie, changes);
  }

  function done() {
    toast("Limits saved");
    refreshHeading();
  }

  async function submit() {
    if (unit !== genie.unit) {
      return formDialog({ ...unitWarning(genie.unit, unit), submit: save, done });
    }
    await save();
    done();
  }

  showUnit(unit);
  const fields = [
    h("fieldset", {}, h("legend", {}, "Unit"), unitChoice("messages"), unitChoice("tokens")),
    ...settings.map(({ element }) => element),
    mailNotice("nobody gets these notices or warnings"),
  ];
  return form({ fields, buttons: [submitButton("Save limits")], submit });
}

/**
 * @param {Unit} from
 * @param {Unit} to
 */
function unitWarning(from, to) {
  const effects = [
    `Every limit and allowance keeps its number: 100 ${from} becomes 100 ${to}. Check those of your links and people afterwards.`,
    `Each unit has its own counts. The ${from} used so far don’t count as ${to}, and they count again if you switch back.`,
    WHO_COUNTS[to],
  ];
  return {
    title: `Count ${to} instead of ${from}?`,
    fields: effects.map((effect) => h("p", {}, effect)),
    verb: `Count ${to}`,
  };
}
