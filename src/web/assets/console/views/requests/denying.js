import { readFresh } from "../../store.js";
import { runForEach } from "../../ui/bulk.js";
import { confirmDialog } from "../../ui/confirm.js";
import { formDialog } from "../../ui/dialog.js";
import { toast } from "../../ui/toast.js";
import { count } from "../../words.js";
import { write } from "../../writes.js";
import { standingQuery } from "../existing-access.js";

/** @import { AccessRequest, Genie } from "../../types.js" */

/** @param {AccessRequest} request */
const sendDenial = ({ id }) => write("resolve", { requestId: id, solution: "denied" });

/**
 * @param {Genie} genie
 * @param {AccessRequest} request
 * @param {() => void} onAnswered
 */
export async function deny(genie, request, onAnswered) {
  const { email } = request;
  const query = standingQuery(genie, [email]);
  confirmDialog({
    query,
    state: await readFresh(query),
    describe: ({ existing }) => ({
      lead: `${email} won’t be told, and may ask again.${existing.has(email) ? " They keep the access that they have." : ""}`,
    }),
    title: "Deny this request?",
    verb: "Deny",
    tone: "danger",
    submit: () => sendDenial(request),
    done() {
      toast(`Denied ${email}`);
      onAnswered();
    },
  });
}

/**
 * @param {AccessRequest[]} requests
 * @param {(requests: AccessRequest[]) => void} onFinished
 */
export function denyMany(requests, onFinished) {
  formDialog({
    title: `Deny ${count(requests.length, "request")}?`,
    lead: "Nobody is told, and they may ask again. Anyone who has access keeps it.",
    verb: "Deny",
    tone: "danger",
    submit: async () => {},
    done: () =>
      runForEach({
        title: "Denying requests",
        rows: requests,
        nameOf: ({ email }) => email,
        act: sendDenial,
        summary: (done) => `Denied ${count(done, "request")}`,
        onFinished,
      }),
  });
}
