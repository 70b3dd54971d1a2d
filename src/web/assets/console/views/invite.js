// Inviting pasted addresses or a file of them, with a preview before anything is sent.

import { decode, readAddresses } from "../../addresses/index.js";
import { fill, h } from "../../common/dom.js";
import { choice, explain, field } from "../../common/forms.js";
import { write } from "../session.js";
import { formDialog, openDialog } from "../ui/dialog.js";
import { expiryField } from "../ui/expiry.js";
import { count } from "../words.js";

/** @import { Genie } from "../types.js" */
/** @typedef {ReturnType<typeof readAddresses>} Reading */
/** @typedef {{email: string, reason: string}} Rejection */

const MOST_PER_CALL = 1000;

/**
 * @param {Genie} genie
 * @param {(message: string) => void} invited Called whenever some invitations have gone out.
 */
export function invite(genie, invited) {
  const picker = addressPicker();
  const expiry = expiryField();
  const ownAddressOnly = h("input", { type: "checkbox" });
  /**
   * So that a retry after a failure part-way mails nobody twice.
   * @type {Set<string>}
   */
  const sent = new Set();
  /** @type {Rejection[]} */
  const rejected = [];
  const tally = () => `Invited ${count(sent.size - rejected.length, "person", "people")}`;

  async function send() {
    if (picker.addresses().length === 0) throw new Error("Add at least one email address.");
    const unsent = picker.addresses().filter((address) => !sent.has(address));
    while (unsent.length > 0) {
      const emails = unsent.splice(0, MOST_PER_CALL);
      const answer = await write("invite", {
        id: genie.id,
        emails,
        expires_at: expiry.value(),
        // False would lift it from the link of someone who is invited again.
        require_email: ownAddressOnly.checked || undefined,
      }).catch(stop);
      rejected.push(...answer.rejected);
      for (const email of emails) sent.add(email);
    }
  }

  /** @param {Error} error */
  function stop(error) {
    if (sent.size === 0) throw error;
    invited(tally());
    throw new Error(`${tally()}, but not the rest. ${error.message}`);
  }

  formDialog({
    title: "Invite people",
    lead: `Each is mailed a personal link to ${genie.name}.`,
    fields: [
      picker.element,
      expiry.element,
      choice(
        "Each link works only for its own address",
        ownAddressOnly,
        "They confirm it with a mailed code, so a forwarded link is useless.",
      ),
    ],
    verb: "Send invitations",
    submit: send,
    done() {
      invited(tally());
      if (rejected.length > 0) showRejected(rejected);
    },
  });
}

/** The text box and the file are alternatives: using one empties the other. */
function addressPicker() {
  const text = h("textarea", { rows: 3, spellcheck: "false", oninput: readText });
  const file = h("input", { type: "file", accept: ".csv,.tsv,.txt,text/*", onchange: readFile });
  const preview = h("div", { class: "preview" });
  /** @type {string[]} */
  let addresses = [];

  /** @param {string} source */
  function read(source) {
    const reading = readAddresses(source);
    addresses = reading.addresses;
    fill(preview, ...(source.trim() ? describe(reading) : []));
  }

  function readText() {
    file.value = "";
    read(text.value);
  }

  async function readFile() {
    const chosen = file.files?.[0];
    text.value = "";
    read("");
    try {
      if (chosen) read(decode(await chosen.arrayBuffer()));
    } catch (error) {
      fill(preview, h("p", { class: "notice danger", role: "alert" }, ...explain(error)));
    }
  }

  const fields = [
    field(
      "Email addresses",
      text,
      "Paste a list, a mail’s recipients or cells from a spreadsheet.",
    ),
    field("Or a CSV file", file),
  ];
  return { element: h("div", { class: "stack" }, ...fields, preview), addresses: () => addresses };
}

/** @param {Reading} reading */
function describe({ addresses, repeats, bad }) {
  const good = `${count(addresses.length, "person", "people")} will be invited`;
  const skipped = repeats > 0 ? ` (${count(repeats, "repeat")} left out)` : "";
  const faults = bad.map(({ row, text, reason }) => `Row ${row}, “${text}”: ${reason}`);
  return [
    roll(addresses.length > 0 ? "good" : "neutral", good + skipped, addresses),
    bad.length > 0 && roll("warning", `${count(bad.length, "row")} will be skipped`, faults),
  ];
}

/** @param {Rejection[]} rejected */
function showRejected(rejected) {
  const title = `${count(rejected.length, "address", "addresses")} refused`;
  const faults = rejected.map(({ email, reason }) => `${email}: ${reason}`);
  openDialog({ title: "Some weren’t invited" }, roll("warning", title, faults));
}

/**
 * The lines are one text node, which stays quick with many thousands.
 * @param {string} tone
 * @param {string} title
 * @param {string[]} lines
 */
function roll(tone, title, lines) {
  const box = { class: "roll", tabindex: 0, role: "group", "aria-label": title };
  return h(
    "div",
    { class: `notice ${tone}` },
    h("strong", { role: "status" }, title),
    lines.length > 0 && h("div", box, lines.join("\n")),
  );
}
