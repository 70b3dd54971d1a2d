// Runs a Better Auth server, signs up the user Ada, and prints her JWTs from before and after she
// confirms her email address.

import { betterAuth } from "better-auth";
import { memoryAdapter } from "better-auth/adapters/memory";
import { toNodeHandler } from "better-auth/node";
import { jwt } from "better-auth/plugins";
import { origin, server } from "./listen.js";

let mailedLink;
const auth = betterAuth({
  baseURL: origin,
  secret: "0f6d2c9be1a84757b3c0d5e8f9a17b24",
  database: memoryAdapter({ user: [], session: [], account: [], verification: [], jwks: [] }),
  emailAndPassword: { enabled: true },
  emailVerification: {
    sendOnSignUp: true,
    sendVerificationEmail: async ({ url }) => {
      mailedLink = url;
    },
  },
  plugins: [jwt()],
  telemetry: { enabled: false },
});
server.on("request", toNodeHandler(auth));

const signedUp = await fetch(`${origin}/api/auth/sign-up/email`, {
  method: "POST",
  headers: { "content-type": "application/json", origin },
  body: JSON.stringify({ name: "Ada", email: "ada@example.com", password: "a long password" }),
});
const cookie = signedUp.headers.getSetCookie()[0].split(";")[0];
const newToken = async () =>
  (await (await fetch(`${origin}/api/auth/token`, { headers: { cookie } })).json()).token;

const unconfirmed = await newToken();
await fetch(mailedLink, { redirect: "manual" });
const settings = { issuer: origin, jwks: `${origin}/api/auth/jwks`, audience: origin };
const { id } = (await signedUp.json()).user;
console.log(JSON.stringify({ ...settings, id, token: await newToken(), unconfirmed }));
