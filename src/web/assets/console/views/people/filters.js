import { fill, h } from "../../../common/dom.js";
import { callApi } from "../../session.js";
import { STATUSES } from "./person.js";

/** @import { Genie } from "../../types.js" */
/** @typedef {{status?: string, way?: string}} Filter */

const WAYS = { "": "Any way in", personal: "Personal access", link: "Shared link" };

/**
 * @param {Genie} genie
 * @param {(filter: Filter) => void} onChange
 */
export function peopleFilters({ id }, onChange) {
  /** @type {Filter} */
  const filter = {};
  /** @type {string | undefined} */
  let counted;
  let latestCount = 0;

  /** @param {Filter} change */
  const narrow = (change) => onChange({ ...Object.assign(filter, change) });

  const tiles = Object.entries({ all: "Everyone", ...STATUSES }).map(([status, label]) => {
    const total = h("strong", {}, "…");
    const radio = h("input", {
      type: "radio",
      name: "status",
      checked: status === "all",
      onchange: () => narrow({ status: status === "all" ? undefined : status }),
    });
    return { status, total, element: h("label", {}, radio, h("span", {}, label), " ", total) };
  });
  const group = { class: "totals", role: "radiogroup", "aria-label": "Status" };
  const status = h("div", group, ...tiles.map(({ element }) => element));

  const options = Object.entries(WAYS).map(([value, label]) => h("option", { value }, label));
  const way = h("select", { "aria-label": "Way in" }, ...options);
  way.addEventListener("change", () => narrow({ way: way.value || undefined }));

  /**
   * Updates the count of people with each status, such as invited. Counting is slow, so it is
   * skipped if the search text and the filter are the same as for the last count.
   * @param {string} search
   */
  async function count(search) {
    const params = { id, way: filter.way, search: search || undefined };
    if (counted === JSON.stringify(params)) return;
    counted = JSON.stringify(params);
    const thisCount = ++latestCount;
    for (const { total } of tiles) total.className = "muted";
    const totals = await callApi("count-people", params).catch(() => undefined);
    if (thisCount !== latestCount) return;
    if (!totals) forgetTotals();
    for (const { status, total } of tiles) {
      total.className = "";
      fill(total, totals?.[status].toLocaleString() ?? "–");
    }
  }

  function forgetTotals() {
    counted = undefined;
  }

  return { status, way, count, forgetTotals };
}
