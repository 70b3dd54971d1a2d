// This dialog lists the addresses that a Genie's owner has blocked, and unblocks them.

import { listing } from "../../listings.js";
import { avatar, button } from "../../ui/controls.js";
import { formDialog, openDialog } from "../../ui/dialog.js";
import { List } from "../../ui/list.js";
import { row } from "../../ui/row.js";
import { timeAgo } from "../../words.js";
import { write } from "../../writes.js";

/** @import { Genie } from "../../types.js" */

export const LIMIT_OF_BLOCKING =
  "A link that doesn’t ask for an address can’t keep anyone out, and neither can a public Genie.";

/** @param {Genie} genie */
export function showBlocks(genie) {
  const list = new List({
    source: listing("list-blocks", "blocks", { id: genie.id }),
    draw: (block) => blockRow(genie, block),
    empty: {
      symbol: "lock",
      title: "Nobody is blocked",
      lead: "You can block an address when you revoke it.",
    },
  });
  const lead = `These addresses, with any +tag, can use no link that knows who they are, and their requests are dropped. ${LIMIT_OF_BLOCKING}`;
  openDialog({ title: "Blocked addresses", lead }, list.searchBox("Search blocked"), list.element);
}

/**
 * @param {Genie} genie
 * @param {{email: string, created_at: string}} block
 */
function blockRow({ id }, { email, created_at }) {
  const unblock = () =>
    formDialog({
      title: "Unblock this address?",
      lead: `${email} gets no access back, but can use your links and ask for access again.`,
      verb: "Unblock",
      submit: () => write("unblock-address", { id, email }).then(() => `Unblocked ${email}`),
    });
  return row({
    picture: avatar(email),
    title: email,
    facts: [timeAgo("Blocked", created_at)],
    actions: [button("Unblock", unblock, { name: `Unblock ${email}` })],
  });
}
