// This module describes the data that `seed.sql` inserts. Every id and secret is computed from a
// number, so a workload knows the correct response to a call without querying the database.

import { Buffer } from "node:buffer";
import { createHmac } from "node:crypto";

export const SERVICE_KEY = "the-service-key-of-the-benchmark-run";
export const JWT_SECRET = "the-secret-of-the-benchmark-run's-issuer";

/** For each size, one large Genie is seeded with that many users and share link visitors. */
const LARGE_SIZES = [25_000, 50_000, 100_000, 1_000_000];
/** Each kind of record has its own digit in its UUIDs, so that ids of two kinds never collide. */
const KIND = { genie: 1, owner: 2, person: 3, request: 4, hold: 5 };

/**
 * @typedef {{id: string, kind: "owner" | "person", number: number}} Profile
 * @typedef {object} Genie
 * @property {string} id
 * @property {number} number
 * @property {Profile} owner
 * @property {number} people The number of users with direct access. `person` returns a profile
 *   without access for any index from this number up.
 * @property {(place: number) => Profile} person
 * @property {number} links
 * @property {(place: number) => number} link
 * @property {number} passes The number of issued passes. `pass` returns an unknown pass for any
 *   index from this number up.
 * @property {(place: number) => {pass: string, isLive: boolean}} pass
 */

/**
 * @param {number} number
 * @param {number} digits
 */
const hex = (number, digits) => number.toString(16).padStart(digits, "0");

/**
 * Derives a UUID from a number. The first part is a hash, so that the ids are scattered across a
 * database index as random UUIDs would be.
 * @param {keyof typeof KIND} kind
 * @param {number} number
 */
export const id = (kind, number) =>
  `${hex((number * 2654435761) % 2 ** 32, 8)}-0000-4000-8000-${KIND[kind]}${hex(number, 11)}`;

/** @type {(kind: Profile["kind"], number: number) => Profile} */
const profile = (kind, number) => ({ id: id(kind, number), kind, number });

/** @param {number} link */
export const token = (link) => `a${hex(link, 63)}`;

/** @param {number} admission */
const pass = (admission) => `b${hex(admission, 63)}`;

/** @param {number} number */
const neverIssued = (number) => ({ pass: `c${hex(number, 63)}`, isLive: false });

/** @param {Profile} owner */
export const apiKey = (owner) => `hg_live_${hex(owner.number, 64)}`;

/**
 * Signs a JWT for a profile, with the claims that Supabase gives a signed-in user.
 * @param {Profile} holder
 */
export function jwt({ id, kind, number }) {
  const email = `${kind}${number}@example.com`;
  const claims = {
    iss: "https://project.example.com/auth/v1",
    sub: id,
    aud: "authenticated",
    exp: 4_000_000_000,
    iat: 1_700_000_000,
    email,
    phone: "",
    app_metadata: { provider: "email", providers: ["email"] },
    user_metadata: { email, full_name: `The ${kind} ${number}` },
    role: "authenticated",
    aal: "aal1",
    amr: [{ method: "password", timestamp: 1_700_000_000 }],
    session_id: id,
    is_anonymous: false,
  };
  const signed = [{ alg: "HS256", typ: "JWT" }, claims]
    .map((part) => Buffer.from(JSON.stringify(part)).toString("base64url"))
    .join(".");
  return `${signed}.${createHmac("sha256", JWT_SECRET).update(signed).digest("base64url")}`;
}

/**
 * Returns whether the seeded user or link at this index is unexpired. Every tenth one has expired.
 * @param {number} place
 */
export const isLive = (place) => place % 10 !== 9;

export class Dataset {
  constructor({ scale = 1, hasLargeGenies = false } = {}) {
    this.name = hasLargeGenies ? `${scale}_and_large` : String(scale);
    this.genies = 10_000 * scale;
    /** The standard-sized Genies have this many profiles, links, passes and requests in all. */
    this.rows = this.genies * 20;
    /** The standard-sized Genies have this many open holds in all, each for an amount of 100. */
    this.holds = this.genies * 40;
    this.large = hasLargeGenies ? LARGE_SIZES.map((_, index) => this.#large(index)) : [];
  }

  /**
   * Describes the standard-sized Genie with this number. Its rows are interleaved with those of the
   * other Genies, as they would be if they were added over time.
   * @param {number} number
   * @returns {Genie}
   */
  genie(number) {
    const row = (/** @type {number} */ place) => place * this.genies + number + 1;
    return {
      id: id("genie", number),
      number,
      owner: profile("owner", Math.floor(number / 10)),
      people: 100,
      person: (place) => profile("person", (number * 7919 + place * 997) % this.rows),
      links: 20,
      link: row,
      passes: 20,
      pass: (place) =>
        place < 20 ? { pass: pass(row(place)), isLive: isLive(place) } : neverIssued(row(place)),
    };
  }

  /**
   * Describes one of the large Genies. Each has an owner of its own, and all of its visitors were
   * admitted by its first link.
   * @param {number} index
   * @returns {Genie}
   */
  #large(index) {
    const size = LARGE_SIZES[index];
    const first = LARGE_SIZES.slice(0, index).reduce((sum, size) => sum + size, this.rows + 1);
    return {
      id: id("genie", this.genies + index),
      number: this.genies + index,
      owner: profile("owner", this.genies / 10 + index),
      people: size,
      person: (place) => profile("person", place),
      links: size / 100,
      link: (place) => first + place,
      passes: size,
      pass: (place) =>
        place < size ? { pass: pass(first + place), isLive: true } : neverIssued(place),
    };
  }
}
