// Creates supabase-js clients, signed in or signed out, as a web frontend would have them.

import { createHmac } from "node:crypto";
import { createClient } from "@supabase/supabase-js";

const { GENIE_URL = "", GENIE_JWT_SECRET = "" } = process.env;
const expiry = Math.floor(Date.now() / 1000) + 3600;

/** @param {object} claims */
function sign(claims) {
  const content = [
    { alg: "HS256", typ: "JWT" },
    { ...claims, exp: expiry },
  ]
    .map((part) => Buffer.from(JSON.stringify(part)).toString("base64url"))
    .join(".");
  return `${content}.${createHmac("sha256", GENIE_JWT_SECRET).update(content).digest("base64url")}`;
}

export const projectKeys = {
  "an anon JWT": sign({ iss: "supabase", role: "anon" }),
  "a publishable key": "sb_publishable_example",
};

/** @param {string} projectKey */
export function signedOut(projectKey) {
  return createClient(GENIE_URL, projectKey, { auth: { autoRefreshToken: false } });
}

/**
 * Returns a supabase-js client that is signed in as `user`. The client finds its session in
 * storage, as it would after a page reload, so no auth server is needed.
 * @param {{id: string, email: string, name?: string}} user
 */
export function signedIn({ id, email, name }) {
  const claims = { sub: id, aud: "authenticated", role: "authenticated", email };
  const session = JSON.stringify({
    access_token: sign({ ...claims, user_metadata: { full_name: name } }),
    refresh_token: "unused",
    expires_at: expiry,
    user: { id, email },
  });
  const storage = {
    /** @param {string} key */
    getItem: (key) => (key === id ? session : null),
    setItem() {},
    removeItem() {},
  };
  return createClient(GENIE_URL, projectKeys["a publishable key"], {
    auth: { storage, storageKey: id, autoRefreshToken: false },
  });
}
