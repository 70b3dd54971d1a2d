// This module sends one dialog's invitations in batches, and remembers what became of each address.

import { outlasts } from "../../ui/expiry.js";
import { countPeople } from "../../words.js";
import { Intent, UnknownOutcome } from "../../writes.js";
import { standingQuery } from "../existing-access.js";

/** @import { Genie } from "../../types.js" */
/** @import { Standing } from "../existing-access.js" */
/** @typedef {{expires_at: string | null}} Terms */

export class InvitationSender {
  /** @type {{email: string, reason: string}[]} */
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
  /** @type {{emails: string[], terms: Terms} | undefined} */
  #unanswered;

  /** @param {Genie} genie */
  constructor(genie) {
    this.#genie = genie;
  }

  summary() {
    return `Invited ${countPeople(this.invited)}`;
  }

  /**
   * Finds out what became of a batch whose answer was lost. If all its addresses have that access
   * now, the batch is repeated under its key, which only fetches the answer if it had gone through.
   * Otherwise it didn't go through or has been undone, so its addresses count as not yet sent.
   */
  async settle() {
    if (!this.#unanswered) return;
    const { emails, terms } = this.#unanswered;
    const { existing } = await standingQuery(this.#genie, emails).read();
    const hasThatAccess = (/** @type {string} */ email) => {
      const access = existing.get(email);
      return access && access.kind !== "link" && !outlasts(terms.expires_at, access.expires_at);
    };
    if (emails.every(hasThatAccess)) return this.#write(emails, terms);
    this.#unanswered = undefined;
    this.#intent.end();
  }

  /**
   * Invites one batch. Who has access is read again first, as the preview may be minutes old.
   * @param {string[]} batch
   * @param {Terms} terms The parameters of `invite`, other than the Genie and the addresses.
   * @param {(address: string, standing: Standing) => boolean} leavesAlone
   */
  async send(batch, terms, leavesAlone) {
    const standing = await standingQuery(this.#genie, batch).read();
    const skipped = batch.filter((address) => leavesAlone(address, standing));
    this.leftAlone.push(...skipped);
    for (const address of skipped) this.finished.add(address);
    const emails = batch.filter((address) => !this.finished.has(address));
    if (emails.length > 0) await this.#write(emails, terms);
  }

  /**
   * @param {string[]} emails
   * @param {Terms} terms
   */
  async #write(emails, terms) {
    try {
      const { answer } = await this.#intent.send({ id: this.#genie.id, emails, ...terms });
      this.#unanswered = undefined;
      this.invited += answer.invited.length;
      this.rejected.push(...answer.rejected);
      for (const email of emails) this.finished.add(email);
    } catch (error) {
      if (error instanceof UnknownOutcome) this.#unanswered = { emails, terms };
      throw error;
    }
  }
}
