// The Activity tab lists a Genie's audit events, and the emails and webhook calls sent for it.

import { fill, h } from "../../common/dom.js";
import { latest } from "../queries.js";
import { button, segmentedControl } from "../ui/controls.js";
import { exportButton, exportCsv } from "../ui/csv.js";
import { deliveryList, deliveryNotice, retryAll } from "./activity/deliveries.js";
import { CSV_COLUMNS, eventList } from "./activity/events.js";

/** @import { Genie } from "../types.js" */

const VIEWS = { events: "Events", deliveries: "Deliveries", failed: "Failed" };

/** @param {Genie} genie */
export function activityTab(genie) {
  const { id } = genie;
  const body = h("div");
  const actions = h("div", { class: "toolbar-actions" });
  const toolbar = h(
    "div",
    { class: "toolbar wrapping" },
    segmentedControl("Show", VIEWS, show),
    actions,
  );

  /** @param {string} view */
  function show(view) {
    fill(body);
    if (view === "events") {
      const list = eventList(id);
      const save = () => exportCsv(list, `${latest(genie).url_name}-activity.csv`, CSV_COLUMNS);
      fill(actions, list.searchBox("Search activity"), exportButton(save));
      fill(body, deliveryNotice(id, view), list.element);
    } else {
      fill(actions, view === "failed" && button("Retry all", () => retryAll(id)));
      fill(body, deliveryNotice(id, view), deliveryList(id, view === "failed").element);
    }
  }

  show("events");
  return h("div", {}, toolbar, body);
}
