// The People tab lists everyone given access to a Genie, whether directly or by a share link.

import { h } from "../../common/dom.js";
import { listing } from "../listings.js";
import { button } from "../ui/controls.js";
import { exportButton } from "../ui/csv.js";
import { List } from "../ui/list.js";
import { mailNotice } from "../ui/mail-notice.js";
import { readWithProgress } from "../ui/progress.js";
import { Selection } from "../ui/selection.js";
import { invite } from "./invite.js";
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

/**
 * @param {Genie} genie
 * @param {() => void} refreshHeading
 */
export function peopleTab(genie, refreshHeading) {
  const source = (filter = {}) => listing("list-people", "people", { id: genie.id, ...filter });
  const filters = peopleFilters(genie, (filter) =>
    list.switchTo(source(filter), filter.status || filter.way ? NOBODY_FITS : NOBODY),
  );

  /** @param {string} [message] */
  function changed(message) {
    filters.forgetTotals();
    list.changed(message);
    // The count of pending access requests at the top of the page is refreshed, because granting or
    // extending a person's access also approves any pending request of theirs.
    refreshHeading();
  }

  /** @param {string} message */
  function invited(message) {
    filters.forgetTotals();
    list.added(message);
    refreshHeading();
  }

  /** @type {Selection<Person>} */
  const selection = new Selection({
    keyOf,
    readAll: () => readWithProgress(list, "Selecting"),
    actions: {
      Extend: (people) => extendMany(genie, people, changed),
      Revoke: (people) => revokeMany(genie, people, changed),
    },
  });
  /** @type {List<Person>} */
  const list = new List({
    source: source(),
    draw: (person) => personRow(genie, person, selection, changed),
    empty: NOBODY,
    onPage(people, hasOtherPages) {
      selection.showPage(people, hasOtherPages);
      filters.count(list.search);
    },
    onReset: () => selection.clear(),
  });

  const toolbar = h(
    "div",
    { class: "toolbar wrapping" },
    list.searchBox("Search people"),
    filters.way,
    h(
      "div",
      { class: "toolbar-actions" },
      exportButton(list, `${genie.url_name}-people.csv`, csvColumns(genie.unit)),
      button("Invite", () => invite(genie, invited), { tone: "primary", symbol: "plus" }),
    ),
  );
  const publicNotice =
    genie.is_public &&
    h(
      "p",
      { class: "notice accent" },
      "This Genie is public, so anyone can use it. The access listed here counts again once it is private.",
    );
  const parts = [publicNotice, mailNotice(), filters.status, toolbar, selection.bar, list.element];
  return h("div", { class: "listing" }, ...parts);
}
