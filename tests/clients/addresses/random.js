// Seeded choices, so that a failure repeats.

import { createHash } from "node:crypto";

/** @param {number} seed */
export function seeded(seed) {
  let draws = 0;
  /** @param {number} limit */
  const below = (limit) =>
    createHash("sha256").update(`${seed}:${draws++}`).digest().readUInt32BE() % limit;
  /** @type {<T>(choices: T[]) => T} */
  const pick = (choices) => choices[below(choices.length)];
  /** @type {<T>(items: T[]) => T[]} */
  const shuffle = (items) => {
    const left = [...items];
    return items.map(() => left.splice(below(left.length), 1)[0]);
  };
  return { below, pick, shuffle };
}
