// The seeded data, as arithmetic: every id and secret follows from a number, so a workload knows
// each right answer without asking. `seed.sql` builds the same world.

export const GENIES = 10_000;
export const PEOPLE_PER_GENIE = 100;
export const GRANTS_PER_GENIE = 20;
export const SERVICE_KEY = "the-service-key-of-the-benchmark-run";

/** The first digit of an id, which keeps the kinds apart. */
const KIND = { genie: 1, owner: 2, person: 3 };

/**
 * @param {number} number
 * @param {number} digits
 */
const hex = (number, digits) => number.toString(16).padStart(digits, "0");

/**
 * Scattered over the index, as random UUIDs are.
 * @param {keyof typeof KIND} kind
 * @param {number} number
 */
export const id = (kind, number) =>
  `${hex((number * 2654435761) % 2 ** 32, 8)}-0000-4000-8000-${KIND[kind]}${hex(number, 11)}`;

/** @param {number} grant */
export const token = (grant) => `a${hex(grant, 63)}`;

/** @param {number} grant */
export const pass = (grant) => `b${hex(grant, 63)}`;

/** @param {number} genie */
export const ownersKey = (genie) => `hg_live_${hex(Math.floor(genie / 10), 64)}`;

/**
 * One in ten of a Genie's people and grants has expired.
 * @param {number} place
 */
export const isLive = (place) => place % 10 !== 9;

export class World {
  /** @param {number} scale */
  constructor(scale) {
    this.genies = GENIES * scale;
    this.people = this.genies * 20;
    this.grants = this.genies * GRANTS_PER_GENIE;
  }

  /**
   * A Genie's person at a place below `PEOPLE_PER_GENIE`; at a later place, someone with no access.
   * @param {number} genie
   * @param {number} place
   */
  person(genie, place) {
    return id("person", (genie * 7919 + place * 997) % this.people);
  }

  /**
   * A Genie's rows lie far apart, as they do when they are added over time.
   * @param {number} genie
   * @param {number} place
   */
  grant(genie, place) {
    return place * this.genies + genie + 1;
  }
}
