import { h } from "../../common/dom.js";
import { field } from "../../common/forms.js";
import { listing } from "../listings.js";
import { signedInProfile } from "../session.js";
import { avatar, badge, button, pageHeader } from "../ui/controls.js";
import { creationDialog } from "../ui/dialog.js";
import { List } from "../ui/list.js";
import { row } from "../ui/row.js";
import { count } from "../words.js";
import { guardAddress } from "./destination.js";

/** @import { Genie } from "../types.js" */

export function geniesPage() {
  const mayCreate = signedInProfile()?.role !== "consumer";
  const lead = mayCreate
    ? "Add your AI agent as a Genie, then share it by link or invitation."
    : "Your account can’t make Genies. Ask whoever runs this service.";
  const list = new List({
    source: listing("list-genies", "genies"),
    draw: genieRow,
    empty: { symbol: "spark", title: "No Genies yet", lead },
  });
  const create = mayCreate && button("New Genie", createGenie, { tone: "primary", symbol: "plus" });
  const header = pageHeader("Genies", "Your agents, and who can use them.", create);
  return h("div", { class: "page" }, header, list.element);
}

/** @param {Genie} genie */
export function visibilityBadge(genie) {
  return genie.is_public ? badge("Public", "good") : badge("Private");
}

export function addressField(label = "Address (optional)") {
  const input = h("input", {
    type: "url",
    maxlength: 2000,
    placeholder: "https://agent.example.com",
  });
  const hint = "Where the Genie lives. Visitors are sent there with their pass.";
  return { input, element: field(label, input, hint) };
}

export function descriptionField() {
  const input = h("textarea", { rows: 2, maxlength: 500 });
  const hint = "What the agent does. Anyone can read it, on its page and in a link’s preview.";
  return { input, element: field("Description (optional)", input, hint) };
}

/** @param {Genie} genie */
function genieRow(genie) {
  const waiting = genie.pending_requests;
  const href = `#/genies/${genie.id}/overview`;
  return row({
    picture: avatar(genie.name),
    title: h("a", { href, class: "row-link" }, genie.name),
    status: visibilityBadge(genie),
    facts: [`/g/${genie.url_name}`, guardAddress(genie) ?? genie.url ?? "Not connected yet"],
    actions: [waiting > 0 && badge(`${count(waiting, "request")} waiting`, "accent")],
  });
}

function createGenie() {
  const name = h("input", { required: true, maxlength: 200 });
  const description = descriptionField();
  const address = addressField();
  creationDialog({
    title: "New Genie",
    lead: "It starts private: only the people you let in can use it.",
    fields: [field("Name", name), description.element, address.element],
    verb: "Create Genie",
    action: "save-genie",
    params: () => ({
      name: name.value,
      description: description.input.value,
      url: address.input.value,
    }),
    success: "Genie created",
    done: ({ genie }) => location.assign(`#/genies/${genie.id}/connect`),
  });
}
