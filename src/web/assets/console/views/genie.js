import { fill, h } from "../../common/dom.js";
import { icon } from "../../common/icons.js";
import { genieQuery } from "../queries.js";
import { readFresh, refresh, watch } from "../store.js";
import { badge, markCurrent, pageHeader } from "../ui/controls.js";
import { closeDialogs } from "../ui/dialog.js";
import { followGenie } from "../ui/live.js";
import { emptyState, errorState, loadingState } from "../ui/states.js";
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
/** @typedef {(genie: Genie) => Node} DrawTab */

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
  /** @type {Genie | null} */
  let genie = null;

  watch(element, genieQuery({ id }), (result) => {
    const wasShown = genie !== null;
    genie = "value" in result ? result.value : null;
    if (!genie) {
      if (wasShown) closeDialogs();
      return fill(element, "error" in result ? errorState(result.error, refresh) : notFound());
    }
    fill(waiting, genie.pending_requests > 99 ? "99+" : String(genie.pending_requests || ""));
    if (wasShown) return;
    fill(element, followGenie(genie, genieHeader), nav, panel);
    drawTab();
  });

  function drawTab() {
    markCurrent(nav, `#/genies/${id}/${tab.path}`);
    if (!genie) return;
    fill(panel);
    const notices = [tab.handsOutLinks && missingUrlNotice(genie), unenforcedLimitsNotice(genie)];
    fill(panel, ...notices, tab.draw(genie));
  }

  /** @param {string | undefined} path */
  function showTab(path) {
    tab = TABS.find((tab) => tab.path === path) ?? TABS[0];
    drawTab();
    // A failed fetch is ignored here, because `readFresh` also reports the failure to the elements
    // that watch this Genie.
    if (genie) readFresh(genieQuery(genie)).catch(() => {});
  }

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
