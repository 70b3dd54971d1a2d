// The measured actions as a team would write them: a pool, prepared statements, one query to
// authenticate and one to act. It keeps no log, which only helps it.

import { Buffer } from "node:buffer";
import { createHash, randomBytes } from "node:crypto";
import process from "node:process";
import pg from "pg";
import { open } from "./sealing.js";
import { SESSION_OPTIONS, STATEMENTS } from "./statements.js";

/** @typedef {Record<string, any>} Row */

const PAGE = 20;
const pool = new pg.Pool({
  connectionString: process.env.DATABASE_URL,
  options: SESSION_OPTIONS,
  max: 8,
  // Or the pool would close its warm connections while the others have their turn.
  idleTimeoutMillis: 0,
});
// Much cheaper than making a Date of each time.
pg.types.setTypeParser(
  pg.types.builtins.TIMESTAMPTZ,
  (text) => `${text.slice(0, 10)}T${text.slice(11, -3)}Z`,
);
pg.types.setTypeParser(pg.types.builtins.INT8, Number);

class Refusal {
  /**
   * @param {number} status
   * @param {string} code
   */
  constructor(status, code) {
    this.status = status;
    this.body = { success: false, error: { code, message: code, status } };
  }
}

/**
 * @param {keyof typeof STATEMENTS} name
 * @param {unknown[]} values
 * @returns {Promise<Row[]>}
 */
const query = async (name, values) =>
  (await pool.query({ name, text: STATEMENTS[name], values })).rows;

/** @param {string} secret */
const digest = (secret) => createHash("sha256").update(secret).digest();

/** @param {string | null | undefined} authorization */
async function authenticate(authorization) {
  if (!authorization) return undefined;
  const [caller] = await query("key", [digest(authorization.slice("Bearer ".length))]);
  if (!caller) throw new Refusal(401, "KEY_NOT_FOUND");
  return caller;
}

/**
 * @param {"list" | "all"} name
 * @param {string} id
 * @param {Row | undefined} caller
 */
async function ownedPage(name, id, caller) {
  if (!caller) throw new Refusal(401, "UNAUTHORIZED");
  const rows = await query(name, [id]);
  if (!rows[0]) throw new Refusal(404, "AGENT_NOT_FOUND");
  if (caller.scope !== "full" || rows[0].owner_id !== caller.user_id)
    throw new Refusal(403, "FORBIDDEN");
  let nextCursor = null;
  if (rows.length > PAGE) {
    const position = Buffer.alloc(8);
    position.writeBigInt64BE(BigInt(rows[PAGE - 1].seq ?? rows[PAGE - 1].id));
    nextCursor = position.toString("base64url");
  }
  return { rows: rows[0].created_at ? rows.slice(0, PAGE) : [], nextCursor };
}

/** @type {Record<string, (params: Row, caller: Row | undefined) => Promise<object>>} */
const ACTIONS = {
  async check({ id, userId, pass }, caller) {
    const [row] = await (userId
      ? query("checkUser", [id, userId])
      : query("checkPass", [id, digest(pass)]));
    if (!row) throw new Refusal(404, "AGENT_NOT_FOUND");
    if (userId && caller?.user_id !== userId && caller?.user_id !== row.owner_id)
      throw new Refusal(403, "FORBIDDEN");
    if (row.is_public) return { allowed: true, via: "public", expires_at: null };
    if (row.owner_id === userId) return { allowed: true, via: "owner", expires_at: null };
    return { allowed: row.via !== null, via: row.via, expires_at: row.expires_at };
  },

  async list({ id }, caller) {
    const { rows, nextCursor } = await ownedPage("list", id, caller);
    const grants = rows.map((row) => {
      const token = row.token ? open(row.token) : undefined;
      return {
        id: row.id,
        agent_id: id,
        max_uses: row.max_uses,
        use_count: row.use_count,
        expires_at: row.expires_at,
        last_used_at: row.last_used_at,
        granted_by: row.granted_by,
        created_at: row.created_at,
        label: row.label,
        email: row.email ?? undefined,
        token,
        url: token && `${process.env.GENIE_PUBLIC_URL}/g/${row.url_name}#token=${token}`,
      };
    });
    return { grants, nextCursor };
  },

  async all({ id }, caller) {
    const { rows, nextCursor } = await ownedPage("all", id, caller);
    const users = rows.map((row) => ({
      agent_id: id,
      user_id: row.user_id,
      granted_by: row.granted_by,
      expires_at: row.expires_at,
      created_at: row.created_at,
      profile: {
        id: row.user_id,
        full_name: row.full_name,
        email: row.email,
        avatar_url: row.avatar_url,
      },
    }));
    return { users, nextCursor };
  },

  async redeem({ token }) {
    const pass = randomBytes(32).toString("hex");
    const [row] = await query("redeem", [digest(token), digest(pass)]);
    if (!row) throw new Refusal(403, "GENIE_PRIVATE");
    const genie = { id: row.agent_id, name: row.name, url_name: row.url_name, url: row.url };
    return { genie, pass, expires_at: row.expires_at };
  },
};

/**
 * @param {Row} params
 * @param {string | null | undefined} authorization
 * @returns {Promise<{status: number, body: object}>}
 */
export async function perform(params, authorization) {
  try {
    if (!Object.hasOwn(ACTIONS, params.action)) throw new Refusal(400, "INVALID_ACTION");
    return {
      status: 200,
      body: await ACTIONS[params.action](params, await authenticate(authorization)),
    };
  } catch (error) {
    if (error instanceof Refusal) return error;
    throw error;
  }
}
