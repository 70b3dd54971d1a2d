import { fill, h } from "../../common/dom.js";
import { icon } from "../../common/icons.js";
import { followGenie, notifyFollowers } from "../following.js";
import { listing } from "../listings.js";
import { badge, markCurrent, pageHeader } from "../ui/controls.js";
import { emptyState, errorState, loadingState } from "../ui/states.js";
import { pollWhileActive } from "../ui/watching.js";
import { activityTab } from "./activity.js";
import { connectTab } from "./connect.js";
import {
  guardAddress,
  missingUrlNotice,
  publicUrlOf,
  unenforcedLimitsNotice,
} from "./destination.js";
import { visibilityBadge } from "./genies.js";
import { linksTab } from "./links.js";
import { overviewTab } from "./overview.js";
import { peopleTab } from "./people.js";
import { requestsTab } from "./requests.js";
import { settingsTab } from "./settings.js";

/** @import { IconName } from "../../common/icons.js" */
/** @import { Genie } from "../types.js" */
/** @typedef {(genie: Genie, refreshHeading: () => void) => Node} DrawTab */

/** @type {{path: string, label: string, symbol: IconName, draw: DrawTab, handsOutLinks?: boolean}[]} */
const TABS = [
  { path: "overview", label: "Overview", symbol: "chart", draw: overviewTab, handsOutLinks: true },
  { path: "requests", label: "Requests", symbol: "inbox", draw: requestsTab, handsOutLinks: true },
  { path: "links", label: "Links", symbol: "link", draw: linksTab, handsOutLinks: true },
  { path: "people", label: "People", symbol: "people", draw: peopleTab, handsOutLinks: true },
  { path: "activity", label: "Activity", symbol: "activity", draw: activityTab },
  { path: "connect", label: "Connect", symbol: "plug", draw: connectTab },
  { path: "settings", label: "Settings", symbol: "settings", draw: settingsTab },
];

/** @param {string} id */
export function geniePage(id) {
  const element = h("div", { class: "page" }, loadingState());
  const waiting = h("span", { class: "tally" });
  const panel = h("div", { class: "stack" });
  const links = TABS.map(({ path, label, symbol }) =>
    h("a", { href: `#/genies/${id}/${path}` }, icon(symbol), label, path === "requests" && waiting),
  );
  const nav = h("nav", { class: "tabs", "aria-label": "Genie" }, ...links);
  let tab = TABS[0];
  /** @type {Genie | undefined} */
  let genie;
  /**
   * This is the copy of the Genie that the tab on screen was drawn from.
   * @type {Genie | undefined}
   */
  let drawn;

  async function readGenie() {
    /** @type {Genie[]} */
    const genies = await listing("list-genies", "genies").readAll();
    genie = genies.find((genie) => genie.id === id);
    if (!element.isConnected) return;
    if (!genie) return fill(element, notFound());
    notifyFollowers(genie);
    fill(waiting, genie.pending_requests > 99 ? "99+" : String(genie.pending_requests || ""));
    // The tab is redrawn if someone else changes the Genie's unit, as from messages to tokens, or
    // its counts would be mislabelled. That waits while a dialog is open, because it would replace
    // the list that the dialog is going to update.
    if (drawn && drawn.unit !== genie.unit && !document.querySelector("dialog[open]")) drawTab();
  }

  async function load() {
    try {
      await readGenie();
      if (genie) fill(element, followGenie(genie, genieHeader), nav, panel);
      drawTab();
    } catch (error) {
      fill(element, errorState(error, load));
    }
  }

  // Errors are ignored: a stale heading is harmless, and the panel below it will show any outage.
  const refreshHeading = () => readGenie().catch(() => {});

  function drawTab() {
    markCurrent(nav, `#/genies/${id}/${tab.path}`);
    if (!genie) return;
    drawn = genie;
    const notices = [tab.handsOutLinks && missingUrlNotice(genie), unenforcedLimitsNotice(genie)];
    fill(panel, ...notices, tab.draw(genie, refreshHeading));
  }

  /** @param {string | undefined} path */
  function showTab(path) {
    tab = TABS.find((tab) => tab.path === path) ?? TABS[0];
    drawTab();
    if (genie) refreshHeading();
  }

  load();
  pollWhileActive(element, async () => genie && refreshHeading());
  return { id, element, showTab };
}

/** @param {Genie} genie */
function genieHeader(genie) {
  const { href, host, pathname } = publicUrlOf(genie);
  const link = h("a", { href, target: "_blank" }, host + pathname.replace(/\/$/, ""));
  const guarded = guardAddress(genie) && badge("Guarded", "accent");
  return pageHeader(
    genie.name,
    link,
    h("span", { class: "badges" }, guarded, visibilityBadge(genie)),
  );
}

function notFound() {
  const lead = "It may have been deleted, or belong to another account.";
  return emptyState(
    { symbol: "search", title: "No such Genie", lead },
    h("a", { href: "#/genies", class: "button plain" }, "See your Genies"),
  );
}
