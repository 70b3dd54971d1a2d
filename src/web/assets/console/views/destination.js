// These helpers deal with a Genie's `url`, to which visitors are redirected once they are let in.

import { ROOT } from "../../common/api.js";
import { h } from "../../common/dom.js";
import { followGenie } from "../ui/live.js";

/** @import { Genie } from "../types.js" */

/**
 * @param {Genie} genie
 * @returns {string | undefined}
 */
export const guardAddress = ({ url }) => url?.match(/^(https?:\/\/[^/]+)\/\.genie\/$/)?.[1];

/**
 * Returns the URL that visitors open: the reverse proxy in front of the Genie, if it has one, or
 * else the Genie's page on this service, `/g/<url_name>`.
 * @param {Genie} genie
 */
export function publicUrlOf(genie) {
  return new URL(guardAddress(genie) ?? `g/${genie.url_name}`, ROOT);
}

/** @param {Genie} genie */
export function missingUrlNotice(genie) {
  return followGenie(
    genie,
    ({ id, url }) =>
      !url &&
      h(
        "p",
        { class: "notice warning" },
        h("strong", {}, "Visitors have nowhere to go yet. "),
        "This Genie has no address to send them on to. ",
        h("a", { href: `#/genies/${id}/connect` }, "Connect your agent"),
      ),
  );
}

/** @param {Genie} genie */
export function unenforcedLimitsNotice(genie) {
  return followGenie(
    genie,
    (fresh) =>
      guardAddress(fresh) &&
      fresh.limit_warning &&
      h(
        "p",
        { class: "notice warning" },
        h("strong", {}, "The guard can’t enforce this Genie’s limits. "),
        fresh.limit_warning,
      ),
  );
}
