// This module keeps a form that edits one thing, such as a link, in step with the server's copy.

import { fill, h } from "../../common/dom.js";
import { changePhrases } from "../sentences.js";
import { readFresh, watch } from "../store.js";

/** @import { Query } from "../store.js" */
/** @typedef {Record<string, any>} Thing */

/**
 * A Field is one or more controls whose values are sent together.
 * @typedef {object} Field
 * @property {string[]} keys The names of the API fields that it edits.
 * @property {() => Thing} values Returns what is entered, as parameters for the API.
 * @property {(thing: any) => void} show Sets the controls from the server's copy.
 * @property {boolean} [affectsOthers] Whether it changes what the other fields mean, so that the
 *   owner must see a change made elsewhere before anything is saved.
 * @property {() => boolean} [isDeliberate] Whether saving the form counts as choosing what the
 *   field shows, even if the owner hasn't touched it.
 */

/**
 * A field counts as edited (touched) when the JSON of its values differs from its initial JSON. No
 * JSON is empty, so using this as the initial JSON makes a field always count as edited.
 */
const ALWAYS_TOUCHED = "";

/**
 * Builds a Field for a text or number input.
 * @param {string} key
 * @param {HTMLInputElement | HTMLTextAreaElement} input
 * @returns {Field}
 */
export function inputField(key, input) {
  const value = () => (input.type === "number" ? Number(input.value) : input.value.trim() || null);
  return {
    keys: [key],
    values: () => ({ [key]: value() }),
    show(thing) {
      input.value = thing[key] || "";
    },
  };
}

/**
 * Returns whether two things agree in all of `keys`. Times are compared as instants, because the
 * API and the browser write the same time differently.
 * @param {string[]} keys
 * @param {Thing} one
 * @param {Thing} other
 */
function agree(keys, one, other) {
  const comparable = (/** @type {Thing} */ thing) =>
    JSON.stringify(keys.map((key) => (key === "expires_at" ? Date.parse(thing[key]) : thing[key])));
  return comparable(one) === comparable(other);
}

/**
 * An Editor keeps a form in step with the server. Fields that the owner hasn't edited are updated
 * when the server's copy changes, and a notice reports the change. Fields that the owner has edited
 * keep their input, and are the only ones that are sent.
 * @template State
 * @template {Thing} Subject
 */
export class Editor {
  notice = h("p", { class: "notice accent", role: "status" });
  #query;
  #subjectOf;
  #onShow;
  /**
   * This is true while `check` fetches the server's copy. The form isn't updated meanwhile, so that
   * `check` can compare the new copy with the one that each field started from.
   */
  #isChecking = false;
  /**
   * For each field, this holds the server's copy that the field was filled from, and the field's
   * values at that time as JSON. They reveal changes made elsewhere and edits by the owner.
   */
  #origins = /** @type {Map<Field, {subject: Subject, values: string}>} */ (new Map());
  /** For each API field that was changed elsewhere, this holds the words for its new value. */
  #news = /** @type {Map<string, string>} */ (new Map());

  /**
   * @param {object} options
   * @param {Query<State>} options.query
   * @param {State} options.state The query's current answer.
   * @param {(state: State) => Subject} options.subjectOf It throws if the edited thing is gone.
   * @param {Field[]} options.fields
   * @param {(subject: Subject) => void} [options.onShow] Is called after the controls may have changed.
   */
  constructor({ query, state, subjectOf, fields, onShow }) {
    this.#query = query;
    this.#subjectOf = subjectOf;
    this.#onShow = onShow;
    for (const field of fields) this.#show(field, subjectOf(state));
    onShow?.(subjectOf(state));
    watch(this.notice, query, (result) => "value" in result && this.#onAnswer(result.value), state);
  }

  /** @param {State} state */
  #onAnswer(state) {
    try {
      if (!this.#isChecking) this.#follow(this.#subjectOf(state));
    } catch (error) {
      fill(this.notice, error instanceof Error && error.message);
    }
  }

  /**
   * Fetches the server's copy, and returns it together with the owner's edits. Throws if saving
   * would overwrite a change made elsewhere, but only once, so that saving again goes through.
   */
  async check() {
    this.#isChecking = true;
    const state = await readFresh(this.#query).finally(() => {
      this.#isChecking = false;
    });
    const subject = this.#subjectOf(state);
    const clashes = [];
    for (const [field, origin] of this.#origins) {
      if (agree(field.keys, origin.subject, subject) || this.#matches(field, subject)) continue;
      const phrases = this.#phrases(field, subject);
      if (field.isDeliberate?.() && !this.#isTouched(field)) {
        this.#origins.set(field, { subject, values: ALWAYS_TOUCHED });
        this.#addNews(field, phrases);
      } else if (this.#isTouched(field)) {
        this.#origins.set(field, { ...origin, subject });
        clashes.push(...phrases);
      } else if (field.affectsOthers) clashes.push(...phrases);
    }
    this.#follow(subject);
    if (clashes.length > 0) {
      throw new Error(
        `Nothing was saved, as this was changed elsewhere meanwhile: ${clashes.join(", ")}. Save again to use what the form shows now.`,
      );
    }
    const touched = [...this.#origins.keys()].filter((field) => this.#isTouched(field));
    /** @type {Thing} */
    const changes = Object.assign({}, ...touched.map((field) => field.values()));
    return { state, subject, changes };
  }

  /**
   * Sends `changes`, unless there are none, and returns the words that say what has happened.
   * @param {Thing} changes
   * @param {() => Promise<Subject>} send It writes the changes, and returns the server's new copy.
   * @param {string} success
   */
  async save(changes, send, success) {
    const isEmpty = Object.keys(changes).length === 0;
    if (!isEmpty) {
      const subject = await send();
      for (const [field, origin] of this.#origins) {
        if (!field.keys.some((key) => key in changes)) continue;
        this.#news.delete(field.keys[0]);
        // What the owner has typed since pressing Save stays in the form, as a further change.
        if (this.#matches(field, changes)) this.#show(field, subject);
        else this.#origins.set(field, { ...origin, subject, values: ALWAYS_TOUCHED });
      }
      this.#follow(subject);
    }
    const news = this.news();
    this.#news.clear();
    fill(this.notice);
    return `${news && `${news} `}${isEmpty ? "Nothing to save: it is as the form shows" : success}`;
  }

  /** Returns a sentence about what was changed elsewhere while the form was open, or else "". */
  news() {
    const phrases = [...this.#news.values()].join(", ");
    return phrases && `Changed elsewhere meanwhile: ${phrases}.`;
  }

  /** @param {Subject} subject */
  #follow(subject) {
    for (const [field, origin] of this.#origins) {
      const isTouched = this.#isTouched(field);
      if (agree(field.keys, origin.subject, subject)) continue;
      if (isTouched && !this.#matches(field, subject)) continue;
      if (!isTouched) this.#addNews(field, this.#phrases(field, subject));
      this.#show(field, subject);
    }
    if (this.notice.textContent !== this.news()) fill(this.notice, this.news());
    this.#onShow?.(subject);
  }

  /**
   * @param {Field} field
   * @param {string[]} phrases
   */
  #addNews(field, phrases) {
    this.#news.set(field.keys[0], phrases.join(", "));
  }

  /**
   * @param {Field} field
   * @param {Subject} subject
   */
  #phrases(field, subject) {
    const origin = this.#origins.get(field)?.subject;
    const before = Object.fromEntries(field.keys.map((key) => [key, origin?.[key]]));
    return changePhrases({ ...subject, ...before }, subject);
  }

  /**
   * @param {Field} field
   * @param {Subject} subject
   */
  #show(field, subject) {
    field.show(subject);
    this.#origins.set(field, { subject, values: JSON.stringify(field.values()) });
  }

  /** @param {Field} field */
  #isTouched(field) {
    return JSON.stringify(field.values()) !== this.#origins.get(field)?.values;
  }

  /**
   * @param {Field} field
   * @param {Thing} thing
   */
  #matches(field, thing) {
    const values = field.values();
    return agree(Object.keys(values), values, thing);
  }
}
