// A workload generates one benchmark's requests, and says how to recognise a correct response.

import { apiKey, Dataset, id, isLive, jwt, SERVICE_KEY, token } from "./world.js";

/**
 * @typedef {import("./world.js").Genie} Genie
 * @typedef {import("./world.js").Profile} Profile
 * @typedef {(below: number) => number} Random
 * @typedef {(owner: Profile, visitor: Profile) => string} Credential
 * @typedef {object} Call
 * @property {string} [bearer]
 * @property {object} [body]
 * @property {string} [path] Where the body is posted, if not to the API.
 * @property {number} markerCount How often a correct response contains the workload's `marker`.
 * @property {(answer: any) => boolean} isRight
 * @typedef {object} Workload
 * @property {string} marker A string that wrk counts in the responses, to check their content.
 * @property {(genie: Genie, random: Random, index: number) => Call} call
 * @property {number} [connections] How many connections wrk opens. The default is 32.
 * @property {number} [distinct] How many different requests to generate.
 * @property {boolean} [hasIdempotencyKey] Whether each request carries a new `Idempotency-Key`.
 * @property {boolean} [isSingleUse] Whether the benchmark must fail rather than repeat a request.
 * @property {boolean} [isOursOnly] Whether only genie-access implements the call.
 */

const ALLOWED = '"allowed":true';
const STANDARD = new Dataset();

/** @type {Credential} */
const visitorsJwt = (_, visitor) => jwt(visitor);
/** @type {Credential} */
const serviceKey = () => SERVICE_KEY;

/**
 * Picks a random profile to check, with `via` as the expected result. 60% of the picks have access,
 * and the rest either have expired access or never had any.
 * @param {Genie} genie
 * @param {Random} random
 */
function aboutProfile(genie, random) {
  const place = random(genie.people * 1.5);
  const visitor = genie.person(place);
  const via = place < genie.people && isLive(place) ? "user" : null;
  return { via, visitor, params: { id: genie.id, userId: visitor.id } };
}

/**
 * @param {Genie} genie
 * @param {Random} random
 */
function aboutPass(genie, random) {
  const { pass, isLive } = genie.pass(random(genie.passes * 1.5));
  const visitor = genie.person(random(genie.people));
  return { via: isLive ? "grant" : null, visitor, params: { id: genie.id, pass } };
}

/**
 * @param {typeof aboutProfile | typeof aboutPass} about
 * @param {Credential} credential
 * @returns {Workload}
 */
const check = (about, credential) => ({
  marker: ALLOWED,
  call(genie, random) {
    const { via, visitor, params } = about(genie, random);
    return {
      bearer: credential(genie.owner, visitor),
      body: { action: "check", ...params },
      markerCount: Number(via !== null),
      isRight: (answer) => answer.allowed === (via !== null) && answer.via === via,
    };
  },
});

/** @type {Workload} */
const checkMany = {
  marker: ALLOWED,
  distinct: 6000,
  isOursOnly: true,
  call(_, random) {
    const checks = Array.from({ length: 100 }, () =>
      aboutProfile(STANDARD.genie(random(STANDARD.genies)), random),
    );
    return {
      bearer: SERVICE_KEY,
      body: { action: "check-many", checks: checks.map(({ params }) => params) },
      markerCount: checks.filter(({ via }) => via).length,
      isRight: ({ results }) => checks.every(({ via }, index) => results[index].via === via),
    };
  },
};

/**
 * @param {string} action
 * @param {(owner: Profile) => string} credential
 * @param {(answer: any, genie: Genie) => boolean} isRight
 * @returns {Workload}
 */
const page = (action, credential, isRight) => ({
  marker: '"nextCursor"',
  distinct: 50_000,
  call: (genie) => ({
    bearer: credential(genie.owner),
    body: { action, id: genie.id, limit: 20 },
    markerCount: 1,
    isRight: (answer) => isRight(answer, genie),
  }),
});

/** @type {(answer: any, genie: Genie) => boolean} */
const areItsLinks = ({ grants }, { link, links }) =>
  grants.length === 20 && !grants[0].token && grants[1].token === token(link(links - 2));

/** @type {(answer: any, genie: Genie) => boolean} */
const areItsPeople = ({ users }, { person, people }) =>
  users.length === 20 && users[0].profile.id === person(people - 1).id && users[4].last_seen_at;

/**
 * @param {number} places
 * @param {Random} random
 */
const livePlace = (places, random) => 10 * random(places / 10) + random(9);

/**
 * Builds a `redeem` call for one of the Genie's links, with no credential, as a browser sends it.
 * @param {Genie} genie
 * @param {number} place
 * @returns {Call}
 */
export const redeem = (genie, place) => ({
  body: { action: "redeem", id: genie.id, token: token(genie.link(place)) },
  markerCount: 1,
  isRight: (answer) => answer.genie.id === genie.id && answer.pass.length === 64,
});
export const REDEEMING = { marker: '"pass":"', hasIdempotencyKey: true };

/**
 * @param {Genie} genie
 * @param {Random} random
 * @returns {Call}
 */
export const spend = (genie, random) => ({
  bearer: apiKey(genie.owner),
  body: { action: "spend", id: genie.id, userId: genie.person(livePlace(genie.people, random)).id },
  markerCount: 1,
  isRight: (answer) => answer.allowed && answer.remaining > 0 && answer.visitor.length === 32,
});
export const SPENDING = { marker: ALLOWED };

/** @type {Workload} */
const settle = {
  marker: '"settled":true',
  distinct: STANDARD.holds,
  // A repeated `settle` succeeds without writing, so repeats would inflate the rate unnoticed.
  isSingleUse: true,
  call(_, random, index) {
    // A prime step visits each seeded hold once, in scattered order. Two thirds of the amounts are
    // below the 100 that was held, and the rest are above it.
    const hold = (index * 7919) % STANDARD.holds;
    const genie = STANDARD.genie(hold % STANDARD.genies);
    const amount = random(3) ? random(100) : 101 + random(50);
    return {
      bearer: apiKey(genie.owner),
      body: { action: "settle", id: genie.id, hold_id: id("hold", hold + 1), amount },
      markerCount: 1,
      isRight: (answer) => answer.settled && answer.amount === amount,
    };
  },
};

/** @type {Workload} */
const create = {
  marker: '"token":"',
  call: (genie) => ({
    bearer: apiKey(genie.owner),
    body: { action: "create", id: genie.id },
    markerCount: 1,
    isRight: ({ grant }) => grant.agent_id === genie.id && grant.url.endsWith(grant.token),
  }),
};

/** @type {Workload} */
const resolve = {
  marker: '"resolved":true',
  call(_genie, _random, index) {
    // An access request can be resolved only once, so a prime step visits each once, in scattered
    // order. If the seeded requests run out, the benchmark fails and needs a lower `--seconds`.
    const request = (index * 7919) % STANDARD.rows;
    return {
      bearer: apiKey(STANDARD.genie(request % STANDARD.genies).owner),
      body: { action: "resolve", requestId: id("request", request + 1), solution: "approved" },
      markerCount: 1,
      isRight: (answer) => answer.solution === "approved",
    };
  },
};

/**
 * The workloads that write are listed last, so that all the read workloads see the same data.
 * @type {Record<string, Workload>}
 */
export const WORKLOADS = {
  "check-profile-key": check(aboutProfile, apiKey),
  "check-profile-jwt": check(aboutProfile, visitorsJwt),
  "check-profile-service": check(aboutProfile, serviceKey),
  "check-pass-key": check(aboutPass, apiKey),
  "check-pass-jwt": check(aboutPass, visitorsJwt),
  "check-pass-service": check(aboutPass, serviceKey),
  "check-alone-key": { ...check(aboutProfile, apiKey), connections: 1 },
  "check-alone-jwt": { ...check(aboutProfile, visitorsJwt), connections: 1 },
  "check-alone-service": { ...check(aboutPass, serviceKey), connections: 1 },
  "check-many": checkMany,
  "list-key": page("list", apiKey, areItsLinks),
  "list-jwt": page("list", jwt, areItsLinks),
  "all-key": page("all", apiKey, areItsPeople),
  "all-jwt": page("all", jwt, areItsPeople),
  redeem: { ...REDEEMING, call: (genie, random) => redeem(genie, livePlace(genie.links, random)) },
  "redeem-one-link": { ...REDEEMING, distinct: 2000, call: () => redeem(STANDARD.genie(0), 1) },
  spend: { ...SPENDING, call: spend },
  "spend-one-genie": { ...SPENDING, call: (_, random) => spend(STANDARD.genie(0), random) },
  settle,
  create,
  resolve,
};
