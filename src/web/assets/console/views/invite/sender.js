// This module sends one dialog's invitations in batches, and remembers what became of each address.

import { countPeople } from "../../words.js";
import { BY_EARLIER_TRY, Intent, UnknownOutcome } from "../../writes.js";
import { standingQuery } from "../existing-access.js";

/** @import { Genie } from "../../types.js" */
/** @import { Standing } from "../existing-access.js" */
/** @typedef {{invited: {email: string}[], rejected: {email: string, reason: string}[]}} Answer */

export class InvitationSender {
  /** @type {Answer["rejected"]} */
  rejected = [];
  /**
   * These addresses were skipped, because they got access or were blocked after the preview.
   * @type {string[]}
   */
  leftAlone = [];
  /**
   * This set holds every address that has been dealt with, so that a retry emails nobody twice.
   * @type {Set<string>}
   */
  finished = new Set();
  invited = 0;
  #genie;
  #intent = new Intent("invite");
  /**
   * These are the invitation settings (such as the expiry), as JSON, of a batch whose API response
   * was lost.
   * @type {string | undefined}
   */
  #unansweredTerms;
  /** This set holds, as JSON, each combination of settings with which someone has been invited. */
  #usedTerms = new Set();

  /** @param {Genie} genie */
  constructor(genie) {
    this.#genie = genie;
  }

  summary() {
    return `Invited ${countPeople(this.invited)}`;
  }

  /**
   * Returns a sentence that says how many people were invited. It also says if an earlier attempt
   * invited anyone with settings other than `terms`, the form's current ones.
   * @param {object} terms
   */
  outcome(terms) {
    const isOnTheseTerms = [...this.#usedTerms].every((used) => used === JSON.stringify(terms));
    const who = this.#usedTerms.size > 1 ? ", some" : "";
    return isOnTheseTerms ? this.summary() : `${this.summary()}${who} ${BY_EARLIER_TRY}`;
  }

  /**
   * Finds out whether a batch whose response was lost took effect, without risking that it takes
   * effect now. A dummy request that invites nobody is sent with the batch's idempotency key. If
   * the batch has used that key, `Intent.send` fetches the batch's response. Otherwise the dummy
   * request uses up the key, so the batch can't take effect if it arrives late.
   */
  async findOutAboutLostBatch() {
    if (!this.#unansweredTerms) return;
    const { answer, isEarlier } = await this.#intent.send({
      id: this.#genie.id,
      emails: ["nobody"],
    });
    const terms = this.#unansweredTerms;
    this.#unansweredTerms = undefined;
    if (!isEarlier) return;
    this.#record(answer, terms);

    // Anyone whose access was revoked after the batch invited them counts as not yet invited.
    const addresses = /** @type {Answer} */ (answer).invited.map(({ email }) => email);
    const { existing } = await standingQuery(this.#genie, addresses).read();
    for (const address of addresses.filter((address) => !existing.has(address))) {
      this.finished.delete(address);
      this.invited--;
    }
  }

  /**
   * Invites one batch. Who has access is read again first, as the preview may be minutes old.
   * @param {string[]} batch
   * @param {object} terms The parameters of `invite`, other than the Genie and the addresses.
   * @param {(address: string, standing: Standing) => boolean} leavesAlone
   * @param {AbortSignal} cancelled
   */
  async send(batch, terms, leavesAlone, cancelled) {
    const standing = await standingQuery(this.#genie, batch).read();
    if (cancelled.aborted) return;
    const skipped = batch.filter((address) => leavesAlone(address, standing));
    this.leftAlone.push(...skipped);
    for (const address of skipped) this.finished.add(address);
    const emails = batch.filter((address) => !this.finished.has(address));
    if (emails.length === 0) return;
    try {
      const { answer } = await this.#intent.send({ id: this.#genie.id, emails, ...terms });
      this.#record(answer, JSON.stringify(terms));
    } catch (error) {
      if (error instanceof UnknownOutcome) this.#unansweredTerms = JSON.stringify(terms);
      throw error;
    }
  }

  /**
   * @param {Answer} answer
   * @param {string} terms
   */
  #record({ invited, rejected }, terms) {
    this.invited += invited.length;
    this.rejected.push(...rejected);
    this.#usedTerms.add(terms);
    for (const { email } of [...invited, ...rejected]) this.finished.add(email);
  }
}
