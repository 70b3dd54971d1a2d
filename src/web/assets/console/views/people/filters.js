import { fill, h } from "../../../common/dom.js";
import { query } from "../../queries.js";
import { watch } from "../../store.js";
import { STATUSES } from "./person.js";

/** @import { Genie } from "../../types.js" */
/** @typedef {{status?: string, way?: string}} Filter */

const WAYS = { "": "Any way in", personal: "Personal access", link: "Shared link only" };

/**
 * @param {Genie} genie
 * @param {(filter: Filter) => void} onChange
 */
export function peopleFilters({ id }, onChange) {
  /** @type {Filter} */
  const filter = {};
  /** @type {string | undefined} */
  let counted;
  let stopCounting = () => {};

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
   * Makes each status tile show how many people match the search text and the chosen kind of
   * access, such as an invitation or a share link.
   * @param {string} search
   */
  function count(search) {
    const counts = query("count-people", { id, way: filter.way, search: search || undefined });
    if (counted === counts.key) return;
    counted = counts.key;
    stopCounting();
    for (const { total } of tiles) total.className = "muted";
    stopCounting = watch(status, counts, (result) => {
      for (const { status, total } of tiles) {
        total.className = "";
        fill(total, "value" in result ? result.value[status].toLocaleString() : "–");
      }
    });
  }

  return { status, way, count };
}
