// One Genie: its heading, and the tabs under it.

import { ROOT } from "../../common/api.js";
import { fill, h } from "../../common/dom.js";
import { icon } from "../../common/icons.js";
import { listing } from "../listings.js";
import { markCurrent, pageHeader } from "../ui/controls.js";
import { emptyState, errorState, loadingState } from "../ui/states.js";
import { activityTab } from "./activity.js";
import { visibilityBadge } from "./genies.js";
import { linksTab } from "./links.js";
import { peopleTab } from "./people.js";
import { requestsTab } from "./requests.js";
import { settingsTab } from "./settings.js";

/** @import { IconName } from "../../common/icons.js" */
/** @import { Genie } from "../types.js" */
/** @typedef {(genie: Genie, refreshHeading: () => void) => Node} DrawTab */

/** @type {{path: string, label: string, symbol: IconName, draw: DrawTab}[]} */
const TABS = [
  { path: "requests", label: "Requests", symbol: "inbox", draw: requestsTab },
  { path: "links", label: "Links", symbol: "link", draw: linksTab },
  { path: "people", label: "People", symbol: "people", draw: peopleTab },
  { path: "activity", label: "Activity", symbol: "activity", draw: activityTab },
  { path: "settings", label: "Settings", symbol: "settings", draw: settingsTab },
];

/** @param {string} id */
export function geniePage(id) {
  const element = h("div", { class: "page" }, loadingState());
  const heading = h("div");
  const waiting = h("span", { class: "tally" });
  const panel = h("div");
  const links = TABS.map(({ path, label, symbol }) =>
    h("a", { href: `#/genies/${id}/${path}` }, icon(symbol), label, path === "requests" && waiting),
  );
  const nav = h("nav", { class: "tabs", "aria-label": "Genie" }, ...links);
  let tab = TABS[0];
  /** @type {Genie | undefined} */
  let genie;

  async function readGenie() {
    /** @type {Genie[]} */
    const genies = await listing("list-genies", "genies").everything();
    genie = genies.find((genie) => genie.id === id);
    if (!element.isConnected) return;
    if (!genie) return fill(element, notFound());
    fill(heading, genieHeader(genie));
    fill(waiting, genie.pending_requests > 99 ? "99+" : String(genie.pending_requests || ""));
  }

  async function load() {
    try {
      await readGenie();
      if (genie) fill(element, heading, nav, panel);
      drawTab();
    } catch (error) {
      fill(element, errorState(error, load));
    }
  }

  // A stale heading does no harm, and the tab's own list reports an outage.
  const refreshHeading = () => readGenie().catch(() => {});

  function drawTab() {
    markCurrent(nav, `#/genies/${id}/${tab.path}`);
    if (genie) fill(panel, tab.draw(genie, refreshHeading));
  }

  /** @param {string | undefined} path */
  function showTab(path) {
    tab = TABS.find((tab) => tab.path === path) ?? TABS[0];
    drawTab();
    if (genie) refreshHeading();
  }

  load();
  return { id, element, showTab };
}

/** @param {Genie} genie */
function genieHeader(genie) {
  const page = new URL(`g/${genie.url_name}`, ROOT);
  const link = h("a", { href: page.href, target: "_blank" }, page.host + page.pathname);
  return pageHeader(genie.name, link, visibilityBadge(genie));
}

function notFound() {
  const lead = "It may have been deleted, or belong to another account.";
  return emptyState(
    { symbol: "search", title: "No such Genie", lead },
    h("a", { href: "#/genies", class: "button plain" }, "See your Genies"),
  );
}
