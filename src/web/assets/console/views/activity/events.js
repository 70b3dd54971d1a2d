// This module lists a Genie's audit events, and searches them by the words that the screen shows.

import { MAX_PAGE_SIZE, pagedSource } from "../../listings.js";
import { inWords } from "../../sentences.js";
import { callApi } from "../../session.js";
import { iconAvatar } from "../../ui/controls.js";
import { List } from "../../ui/list.js";
import { row } from "../../ui/row.js";
import { dateAndTime } from "../../words.js";

/** @import { PageRequest } from "../../listings.js" */
/** @import { GenieEvent } from "../../types.js" */
/** @import { Cell } from "../../ui/csv.js" */

/** @type {Record<string, (event: GenieEvent) => Cell>} */
export const CSV_COLUMNS = {
  Time: ({ created_at }) => created_at,
  Type: ({ type }) => type,
  "What happened": (event) => inWords(event).sentence,
  Email: ({ data }) => data.admission?.email ?? data.after?.email ?? data.before?.email,
  Message: ({ data }) => data.after?.message,
  "Actor ID": ({ actor_id }) => actor_id,
};

/** @param {string} id */
export function eventList(id) {
  const lead = "Every change to who can use this Genie is recorded here.";
  return new List({
    source: pagedSource(["events", id], (request) => readPage(id, request)),
    draw: eventRow,
    empty: { symbol: "activity", title: "Nothing has happened yet", lead },
  });
}

/** @param {GenieEvent} event */
function eventRow(event) {
  const { symbol, sentence } = inWords(event);
  return row({
    picture: iconAvatar(symbol),
    title: sentence,
    facts: [dateAndTime(event.created_at)],
  });
}

/** @param {string} text */
const folded = (text) => text.normalize("NFKC").toLowerCase().replace(/[“”"]/g, "");

/** @param {GenieEvent} event */
function searchableText(event) {
  const exported = ["What happened", "Type", "Email", "Message"].map((it) =>
    CSV_COLUMNS[it](event),
  );
  return folded([...exported, dateAndTime(event.created_at)].join("\n"));
}

/**
 * Reads one page of events. A search is done here and not by the server, which doesn't know the
 * sentences that the console makes of events. The cursor of a search holds the server's cursor for
 * a batch of events, and the id of the last match that was taken from that batch.
 * @param {string} id
 * @param {PageRequest} request
 */
async function readPage(id, { cursor, search, limit, signal }) {
  if (!search) {
    const { events, nextCursor } = await callApi("events", { id, limit, cursor });
    return { rows: events, next: nextCursor };
  }
  // If the search text has an email address, the server filters by it, so fewer events are fetched.
  const address = search.match(/[^\s“”",:]*@[^\s“”",:]*/)?.[0];
  let { batch, lastId } = cursor ? JSON.parse(cursor) : { batch: undefined, lastId: Infinity };
  /** @type {GenieEvent[]} */
  const rows = [];
  do {
    signal?.throwIfAborted();
    const answer = await callApi("events", {
      id,
      limit: MAX_PAGE_SIZE,
      cursor: batch,
      search: address,
    });
    for (const event of answer.events) {
      if (event.id >= lastId || !searchableText(event).includes(folded(search))) continue;
      if (rows.length === limit) return { rows, next: JSON.stringify({ batch, lastId }) };
      rows.push(event);
      lastId = event.id;
    }
    batch = answer.nextCursor;
  } while (batch);
  return { rows, next: null };
}
