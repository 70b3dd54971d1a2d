// The Bun and Deno baselines share this handler, which runs one prepared statement for each API
// call. It validates no input and writes no log, so the comparison favours the baselines.

import { Buffer } from "node:buffer";
import { randomBytes } from "node:crypto";
import process from "node:process";
import { digest, readCredential } from "./credentials.js";
import { seal, unseal } from "./sealing.js";
import * as SQL from "./statements.js";

/**
 * @typedef {Record<string, any>} Row
 * @typedef {(statement: SQL.Statement, values: unknown[]) => Promise<Row[]>} Query
 * @typedef {{query: Query, headers: Headers}} Context
 */

const PAGE = 20;
const DAY_MS = 86_400_000;
const { GENIE_PUBLIC_URL } = process.env;

class Refusal {
  /** @param {number} status */
  constructor(status) {
    this.status = status;
  }
}

const newSecret = () => randomBytes(32).toString("hex");

/** @param {string} token */
const columnsOf = (token) => [digest(token), seal(token), token.slice(0, 6)];

/**
 * @param {Context} context
 * @param {typeof SQL.LIST} statements
 * @param {unknown[]} values
 */
async function asCaller({ query, headers }, statements, ...values) {
  const credential = readCredential(headers.get("authorization") ?? "");
  if (!credential) throw new Refusal(401);
  const rows = await query(statements[credential.kind], [credential.value, ...values]);
  if (!rows[0]) throw new Refusal(403);
  return rows;
}

/** @param {Row[]} rows */
function ownedPage(rows) {
  if (rows[0].owner_id !== rows[0].caller_id) throw new Refusal(403);
  const last = rows.length > PAGE && rows[PAGE - 1];
  return {
    rows: rows[0].created_at ? rows.slice(0, PAGE) : [],
    nextCursor: last ? Buffer.from(String(last.seq ?? last.id)).toString("base64url") : null,
  };
}

/**
 * @param {Row} row
 * @param {string} genie
 * @param {string | undefined} token
 */
const linkJson = (row, genie, token) => ({
  id: Number(row.id),
  agent_id: genie,
  max_uses: row.max_uses,
  use_count: row.use_count,
  expires_at: row.expires_at,
  last_used_at: row.last_used_at,
  granted_by: row.granted_by,
  created_at: row.created_at,
  label: row.label,
  require_email: row.require_email,
  domains: row.domains,
  email: row.email ?? undefined,
  allowance: row.allowance ? Number(row.allowance) : undefined,
  allowance_period: row.allowance_period ?? undefined,
  last_seen_at: row.last_seen_at ?? undefined,
  token,
  url: token && `${GENIE_PUBLIC_URL}/g/${row.url_name}#token=${token}`,
});

/** @type {Record<string, (params: Row, context: Context) => Promise<object>>} */
const ACTIONS = {
  async check({ id, userId, pass }, context) {
    const [row] = await (userId
      ? asCaller(context, SQL.CHECK_PROFILE, id, userId)
      : asCaller(context, SQL.CHECK_PASS, id, digest(pass)));
    if (!row.owner_id) throw new Refusal(404);
    if (userId && row.caller_id && row.caller_id !== userId && row.caller_id !== row.owner_id)
      throw new Refusal(403);
    if (row.is_public) return { allowed: true, via: "public", expires_at: null };
    if (row.owner_id === userId) return { allowed: true, via: "owner", expires_at: null };
    return { allowed: row.via !== null, via: row.via, expires_at: row.expires_at };
  },

  async list({ id }, context) {
    const { rows, nextCursor } = ownedPage(await asCaller(context, SQL.LIST, id));
    const grants = rows.map((row) => linkJson(row, id, row.token ? unseal(row.token) : undefined));
    return { grants, nextCursor };
  },

  async all({ id }, context) {
    const { rows, nextCursor } = ownedPage(await asCaller(context, SQL.ALL, id));
    const users = rows.map((row) => ({
      agent_id: id,
      user_id: row.user_id,
      granted_by: row.granted_by,
      expires_at: row.expires_at,
      created_at: row.created_at,
      allowance: row.allowance ? Number(row.allowance) : undefined,
      allowance_period: row.allowance_period ?? undefined,
      profile: {
        id: row.user_id,
        external_id: row.external_id ?? undefined,
        full_name: row.full_name,
        email: row.email,
        avatar_url: row.avatar_url,
      },
      last_seen_at: row.last_seen_at,
    }));
    return { users, nextCursor };
  },

  async redeem({ token }, { query, headers }) {
    const [pass, scope] = [newSecret(), digest(`${token} ${headers.get("idempotency-key")}`)];
    const [row] = await query(SQL.REDEEM, [digest(token), digest(pass), scope, seal(pass)]);
    if (!row) throw new Refusal(403);
    const genie = { id: row.agent_id, name: row.name, url_name: row.url_name, url: row.url };
    return { genie, pass, expires_at: row.expires_at };
  },

  async spend({ id, userId }, context) {
    const visitor = digest(`${id} profile ${userId}`).toString("hex", 0, 16);
    const [row] = await asCaller(context, SQL.SPEND, id, userId, visitor);
    const { allowed, via, expires_at, remaining } = row;
    const resets_at = allowed ? new Date(Math.ceil(Date.now() / DAY_MS) * DAY_MS) : null;
    const reason = allowed ? null : via ? "daily_limit" : "no_access";
    return { allowed, via, expires_at, remaining, resets_at, reason, visitor };
  },

  async settle({ id, hold_id, amount }, context) {
    await asCaller(context, SQL.SETTLE, id, hold_id, amount);
    return { settled: true, amount };
  },

  async create({ id }, context) {
    const token = newSecret();
    const [row] = await asCaller(context, SQL.CREATE, id, ...columnsOf(token));
    return { grant: linkJson(row, id, token) };
  },

  async resolve({ requestId, solution }, context) {
    await asCaller(context, SQL.RESOLVE, requestId, ...columnsOf(newSecret()));
    return { resolved: true, solution };
  },
};

/**
 * @param {Query} query
 * @returns {(request: Request) => Promise<Response>}
 */
export const handler = (query) => async (request) => {
  try {
    const params = await request.json();
    if (!Object.hasOwn(ACTIONS, params.action)) throw new Refusal(400);
    return Response.json(await ACTIONS[params.action](params, { query, headers: request.headers }));
  } catch (error) {
    if (error instanceof Refusal) return Response.json({ success: false }, error);
    throw error;
  }
};
