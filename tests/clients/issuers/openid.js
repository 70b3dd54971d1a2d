// Runs oidc-provider, signs in the user Ada by the authorization code flow, and prints her tokens
// and the provider's settings.

import { generateKeyPairSync } from "node:crypto";
import Provider from "oidc-provider";
import { origin, server } from "./listen.js";

const [alg] = process.argv.slice(2);
const KEY_KINDS = {
  RS256: ["rsa", { modulusLength: 2048 }],
  PS256: ["rsa", { modulusLength: 2048 }],
  ES256: ["ec", { namedCurve: "P-256" }],
  ES384: ["ec", { namedCurve: "P-384" }],
  EdDSA: ["ed25519"],
};
const key = generateKeyPairSync(...KEY_KINDS[alg]).privateKey.export({ format: "jwk" });
const client = { client_id: "our-app", client_secret: "secret" };
const [redirect_uri, api] = [`${origin}/back`, "https://access.example.com"];
const person = { email: "Ada@example.com", email_verified: true, name: "Ada" };

const provider = new Provider(origin, {
  clients: [{ ...client, redirect_uris: [redirect_uri], id_token_signed_response_alg: alg }],
  jwks: { keys: [{ ...key, alg }] },
  enabledJWA: { idTokenSigningAlgValues: [alg] },
  claims: { openid: ["sub", ...Object.keys(person)] },
  findAccount: (_, sub) => ({ accountId: sub, claims: () => ({ sub, ...person }) }),
  pkce: { required: () => false },
  features: {
    resourceIndicators: {
      defaultResource: () => api,
      useGrantedResource: () => true,
      getResourceServerInfo: () => ({
        scope: "",
        accessTokenFormat: "jwt",
        jwt: { sign: { alg } },
      }),
    },
  },
});
server.on("request", provider.callback());

const cookies = new Map();

/**
 * Requests `url` with the stored cookies, posting `form` if given, and returns the redirect's URL.
 */
async function visit(url, form) {
  const response = await fetch(url, {
    redirect: "manual",
    headers: { cookie: [...cookies.values()].join("; ") },
    ...(form && { method: "POST", body: new URLSearchParams(form) }),
  });
  for (const [cookie] of response.headers.getSetCookie().map((line) => line.split(";"))) {
    cookies.set(cookie.split("=")[0], cookie);
  }
  return new URL(response.headers.get("location"), origin);
}

const found = await (await fetch(`${origin}/.well-known/openid-configuration`)).json();
const asking = {
  client_id: client.client_id,
  redirect_uri,
  response_type: "code",
  scope: "openid",
};
let place = await visit(`${found.authorization_endpoint}?${new URLSearchParams(asking)}`);
place = await visit(await visit(place, { prompt: "login", login: "ada|7", password: "any" }));
place = await visit(await visit(place, { prompt: "consent" }));

const code = place.searchParams.get("code");
const answer = await fetch(found.token_endpoint, {
  method: "POST",
  headers: { authorization: `Basic ${btoa(`${client.client_id}:${client.client_secret}`)}` },
  body: new URLSearchParams({ grant_type: "authorization_code", code, redirect_uri }),
});
const { id_token, access_token } = await answer.json();
const settings = { issuer: found.issuer, jwks: found.jwks_uri, audience: `our-app,${api}` };
console.log(JSON.stringify({ ...settings, id: "ada|7", token: id_token, access_token }));
