// The People tab lists everyone given access to a Genie, whether directly or by a share link.

import { h } from "../../common/dom.js";
import { listing } from "../listings.js";
import { latest } from "../queries.js";
import { button } from "../ui/controls.js";
import { exportButton, exportCsv } from "../ui/csv.js";
import { List } from "../ui/list.js";
import { followGenie } from "../ui/live.js";
import { mailNotice } from "../ui/mail-notice.js";
import { readWithProgress } from "../ui/progress.js";
import { Selection } from "../ui/selection.js";
import { invite } from "./invite.js";
import { showBlocks } from "./people/blocks.js";
import { extendMany } from "./people/extending.js";
import { peopleFilters } from "./people/filters.js";
import { csvColumns, keyOf } from "./people/person.js";
import { revokeMany } from "./people/revoking.js";
import { personRow } from "./people/row.js";

/** @import { Genie, Person } from "../types.js" */
/** @import { Explanation } from "../ui/states.js" */

/** @type {Explanation} */
const NOBODY = {
  symbol: "people",
  title: "No people yet",
  lead: "Everyone you invite or approve appears here, as does anyone who comes in by a link.",
};

/** @type {Explanation} */
const NOBODY_FITS = { symbol: "search", title: "No matches", lead: "Nobody fits these filters." };

const WHILE_PUBLIC =
  "This Genie is public, so anyone can use it. The access listed here counts again once it is private.";

/** @param {Genie} genie */
export function peopleTab(genie) {
  const source = (filter = {}) => listing("list-people", "people", { id: genie.id, ...filter });
  const filters = peopleFilters(genie, (filter) =>
    list.switchTo(source(filter), filter.status || filter.way ? NOBODY_FITS : NOBODY),
  );
  /** @param {Person[]} people */
  const deselect = (people) => selection.deselect(people);

  /** @type {Selection<Person>} */
  const selection = new Selection({
    keyOf,
    readAll: () => readWithProgress(list, "Selecting"),
    actions: {
      Extend: (people) => extendMany(genie, people, deselect),
      Revoke: (people) => revokeMany(genie, people, deselect),
    },
  });
  /** @type {List<Person>} */
  const list = new List({
    source: source(),
    draw: (person) => personRow(latest(genie), person, selection),
    empty: NOBODY,
    genie,
    onPage(page, isOnlyPage, before) {
      selection.showPage(page, isOnlyPage, before);
      filters.count(list.search);
    },
    onReset: () => selection.clear(),
  });

  function save() {
    const { url_name, unit } = latest(genie);
    return exportCsv(list, `${url_name}-people.csv`, csvColumns(unit));
  }
  const startInviting = () => invite(latest(genie), () => list.showFirstPage());
  const toolbar = h(
    "div",
    { class: "toolbar wrapping" },
    list.searchBox("Search people"),
    filters.way,
    h(
      "div",
      { class: "toolbar-actions" },
      button("Blocked", () => showBlocks(genie), { symbol: "lock", name: "Blocked addresses" }),
      exportButton(save),
      button("Invite", startInviting, { tone: "primary", symbol: "plus" }),
    ),
  );
  const publicNotice = followGenie(
    genie,
    ({ is_public }) => is_public && h("p", { class: "notice accent" }, WHILE_PUBLIC),
  );
  const parts = [publicNotice, mailNotice(), filters.status, toolbar, selection.bar, list.element];
  return h("div", { class: "listing" }, ...parts);
}
