// What is asked, and what the answer must be.

import {
  GRANTS_PER_GENIE,
  id,
  isLive,
  ownersKey,
  PEOPLE_PER_GENIE,
  pass,
  SERVICE_KEY,
  token,
} from "./world.js";

/**
 * @typedef {import("./world.js").World} World
 * @typedef {(below: number) => number} Random
 * @typedef {object} Call
 * @property {string} key
 * @property {object} body
 * @property {number} marks how often the workload's `mark` is in the right answer
 * @property {(answer: any) => boolean} isRight
 * @typedef {object} Workload
 * @property {string} mark text that wrk counts in the answers
 * @property {(world: World, random: Random) => Call} call
 * @property {number} [connections] 32 by default
 * @property {number} [distinct] how many calls to prepare
 */

const ALLOWED = '"allowed":true';

/**
 * 60% are allowed; the others have lapsed or never had access.
 * @param {World} world
 * @param {Random} random
 */
function aboutUser(world, random) {
  const [genie, place] = [random(world.genies), random(PEOPLE_PER_GENIE * 1.5)];
  const allowed = place < PEOPLE_PER_GENIE && isLive(place);
  return { genie, allowed, params: { id: id("genie", genie), userId: world.person(genie, place) } };
}

/**
 * @param {World} world
 * @param {Random} random
 */
function aboutPass(world, random) {
  const [genie, place] = [random(world.genies), random(GRANTS_PER_GENIE * 1.5)];
  const allowed = place < GRANTS_PER_GENIE && isLive(place);
  return {
    genie,
    allowed,
    params: { id: id("genie", genie), pass: pass(world.grant(genie, place)) },
  };
}

/**
 * @param {typeof aboutUser | typeof aboutPass} about
 * @param {string} via
 * @returns {Workload}
 */
const check = (about, via) => ({
  mark: ALLOWED,
  call(world, random) {
    const { genie, allowed, params } = about(world, random);
    return {
      key: ownersKey(genie),
      body: { action: "check", ...params },
      marks: Number(allowed),
      isRight: (answer) => answer.allowed === allowed && answer.via === (allowed ? via : null),
    };
  },
});

/**
 * @param {string} action
 * @param {(answer: any, world: World, genie: number) => boolean} isRight
 * @returns {Workload}
 */
const page = (action, isRight) => ({
  mark: '"nextCursor"',
  call(world, random) {
    const genie = random(world.genies);
    // A Genie's first grant has the number after its own.
    const parent = action === "list-admissions" ? genie + 1 : id("genie", genie);
    return {
      key: ownersKey(genie),
      body: { action, id: parent, limit: 20 },
      marks: 1,
      isRight: (answer) => isRight(answer, world, genie),
    };
  },
});

/**
 * @param {(world: World, random: Random) => number[]} pick a Genie and a live place
 * @returns {Workload}
 */
const redeem = (pick) => ({
  mark: '"pass":"',
  call(world, random) {
    const [genie, place] = pick(world, random);
    return {
      key: "",
      body: { action: "redeem", token: token(world.grant(genie, place)) },
      marks: 1,
      isRight: (answer) => answer.genie.id === id("genie", genie) && answer.pass.length === 64,
    };
  },
});

/** @type {Record<string, Workload>} */
export const WORKLOADS = {
  "check-user": check(aboutUser, "user"),
  "check-pass": check(aboutPass, "grant"),
  "check-alone": { ...check(aboutUser, "user"), connections: 1 },
  "check-many": {
    mark: ALLOWED,
    distinct: 4000,
    call(world, random) {
      const checks = Array.from({ length: 100 }, () => aboutUser(world, random));
      return {
        key: SERVICE_KEY,
        body: { action: "check-many", checks: checks.map(({ params }) => params) },
        marks: checks.filter(({ allowed }) => allowed).length,
        isRight: ({ results }) =>
          checks.every(({ allowed }, index) => results[index].allowed === allowed),
      };
    },
  },
  list: page(
    "list",
    ({ grants }, world, genie) =>
      grants.length === 20 && !grants[0].token && grants[1].token === token(world.grant(genie, 18)),
  ),
  all: page(
    "all",
    ({ users }, world, genie) =>
      users.length === 20 && users[0].profile.id === world.person(genie, 99),
  ),
  requests: page("requests", ({ requests }) => requests.length === 20),
  events: page("events", ({ events }) => events.length === 20),
  "list-deliveries": page("list-deliveries", ({ deliveries }) => deliveries.length === 20),
  "list-admissions": page("list-admissions", ({ admissions }) => admissions.length > 0),
  "list-genies": page("list-genies", ({ genies }) => genies.length === 10),
  redeem: redeem((world, random) => [random(world.genies), 10 * random(2) + random(9)]),
  "redeem-hot": { ...redeem(() => [0, 1]), distinct: 1000 },
};
