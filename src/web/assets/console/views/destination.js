// Where a Genie's visitors go once they are let in.

import { ROOT } from "../../common/api.js";
import { h } from "../../common/dom.js";
import { following } from "../following.js";

/** @import { Genie } from "../types.js" */

/**
 * @param {Genie} genie
 * @returns {string | undefined}
 */
export const guardAddress = ({ url }) => url?.match(/^(https?:\/\/[^/]+)\/\.genie\/$/)?.[1];

/**
 * The address that a stranger is given.
 * @param {Genie} genie
 */
export function frontDoor(genie) {
  return new URL(guardAddress(genie) ?? `g/${genie.url_name}`, ROOT);
}

/**
 * Stands wherever links are handed out.
 * @param {Genie} genie
 */
export function nowhereNotice(genie) {
  return following(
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
