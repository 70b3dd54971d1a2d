// This module starts the reverse proxies that the benchmark compares: the built-in one (the guard),
// and nginx and Caddy, which ask genie-access to authorise each request.

import assert from "node:assert/strict";
import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { inBenches, startContender } from "./contenders.js";
import { send } from "./load.js";
import { freePort, start } from "./processes.js";
import { apiKey } from "./world.js";

export const CHAT_PATH = "/v1/chat/completions";
export const TOKENS_OF_AN_ANSWER = 12;

/**
 * @typedef {import("./contenders.js").Contender} Contender
 * @typedef {{app: string, service: Contender, genie: import("./world.js").Genie, folder: string}} ProxyOptions
 */

/**
 * Starts genie-access as a reverse proxy for `app`. The one process listens twice, so this returns
 * its API as `service` and its proxy as `guard`.
 * @param {string} databaseUrl
 * @param {Omit<ProxyOptions, "service">} setting
 * @param {string[]} flags
 */
export async function startGuard(databaseUrl, { app, genie, folder }, ...flags) {
  const address = `127.0.0.1:${await freePort()}`;
  const args = ["guard", app, "--genie", `genie-${genie.number}`, "--listen", address, ...flags];
  const service = await startContender("ours", databaseUrl, folder, args);
  return { service, guard: { ...service, name: "Our guard", origin: `http://${address}` } };
}

/**
 * Starts the guard before a model's API, and has the Genie count tokens against its limits.
 * @param {string} databaseUrl
 * @param {Omit<ProxyOptions, "service">} setting
 */
export async function startMeteringGuard(databaseUrl, setting) {
  const { guard, service } = await startGuard(databaseUrl, setting, "--app", "openai");
  const body = { action: "save-genie", id: setting.genie.id, unit: "tokens" };
  assert((await send(service.origin, { bearer: apiKey(setting.genie.owner), body })).ok);
  return guard;
}

/**
 * Starts a stub model, which replies at once with a chat completion and its usage.
 * @param {string} folder
 */
export function startModel(folder) {
  const answer = JSON.stringify({
    choices: [{ index: 0, message: { role: "assistant", content: "Hello." } }],
    usage: { prompt_tokens: TOKENS_OF_AN_ANSWER - 2, completion_tokens: 2 },
  });
  return startNginx(
    "model",
    folder,
    (port) => `server {
      listen 127.0.0.1:${port};
      default_type application/json;
      return 200 '${answer}';
    }`,
  );
}

/**
 * Starts nginx as a proxy that checks nothing, with keep-alive connections and no access log.
 * @param {Omit<ProxyOptions, "service">} setting
 */
export const startBareNginx = ({ app, folder }) =>
  startNginx(
    "bare-nginx",
    folder,
    (port) => `
      upstream app { server ${new URL(app).host}; keepalive 64; keepalive_requests 1000000; }
      server {
        listen 127.0.0.1:${port} reuseport;
        location / {
          proxy_pass http://app;
          proxy_http_version 1.1;
          proxy_set_header Connection "";
        }
      }`,
  );

/**
 * Starts a stub upstream app, which replies at once with the value of the X-Genie-Visitor header.
 * @param {string} folder
 */
export const startApp = (folder) =>
  startNginx(
    "app",
    folder,
    (port) => `server {
      listen 127.0.0.1:${port};
      return 200 '{"visitor":"$http_x_genie_visitor"}';
    }`,
  );

/**
 * Starts nginx as a proxy that asks genie-access to authorise each request. The configuration is
 * the one in docs/guard.md, tuned for speed with keep-alive connections and no access log.
 * @param {ProxyOptions} setting
 */
export const startNginxProxy = ({ app, service, genie, folder }) =>
  startNginx(
    "nginx",
    folder,
    (port) => `
      upstream app { server ${new URL(app).host}; keepalive 64; keepalive_requests 1000000; }
      upstream service { server ${new URL(service.origin).host}; keepalive 64; keepalive_requests 1000000; }
      server {
        listen 127.0.0.1:${port} reuseport;
        proxy_http_version 1.1;
        location / {
          auth_request /.genie/auth;
          set $visitors_method $request_method;
          auth_request_set $visitor $upstream_http_x_genie_visitor;
          auth_request_set $email $upstream_http_x_genie_email;
          auth_request_set $cookies $upstream_http_cookie;
          auth_request_set $authorization $upstream_http_authorization;
          proxy_pass http://app;
          proxy_buffering off;
          proxy_set_header X-Genie-Visitor $visitor;
          proxy_set_header X-Genie-Email $email;
          proxy_set_header Cookie $cookies;
          proxy_set_header Authorization $authorization;
          proxy_set_header Host $http_host;
          proxy_set_header Connection "";
        }
        location = /.genie/auth {
          internal;
          proxy_pass http://service/guard/${genie.id}/auth;
          proxy_pass_request_body off;
          proxy_set_header Content-Length "";
          proxy_set_header X-Forwarded-Method $visitors_method;
          proxy_set_header X-Forwarded-Host $http_host;
          proxy_set_header X-Forwarded-Proto $scheme;
          proxy_set_header Connection "";
        }
      }`,
  );

/** @param {ProxyOptions} setting */
export const startCaddy = ({ app, service, genie, folder }) =>
  startFromFile(
    "Caddy",
    folder,
    (file) => [inBenches(".venv/bin/caddy"), "run", "--adapter", "caddyfile", "--config", file],
    (port) => `{
      admin off
      auto_https off
    }
    :${port} {
      bind 127.0.0.1
      forward_auth ${service.origin} {
        uri /guard/${genie.id}/auth
        copy_headers X-Genie-Visitor X-Genie-Email X-Genie-Pass Cookie Authorization
      }
      reverse_proxy ${app} {
        header_up X-Genie-Visitor {header.X-Genie-Visitor}
        header_up X-Genie-Email {header.X-Genie-Email}
      }
    }`,
  );

/**
 * @param {string} name
 * @param {string} folder
 * @param {(port: number) => string} servers
 */
function startNginx(name, folder, servers) {
  const kinds = ["client_body", "proxy", "fastcgi", "uwsgi", "scgi"];
  return startFromFile(
    name,
    folder,
    (file) => ["nginx", "-p", join(folder, name), "-e", "stderr", "-c", file],
    (port) => `daemon off; pid nginx.pid; worker_processes auto; events {}
      http {
        access_log off;
        keepalive_requests 1000000;
        ${kinds.map((kind) => `${kind}_temp_path ${kind};`).join(" ")}
        ${servers(port)}
      }`,
  );
}

/**
 * @param {string} name
 * @param {string} folder
 * @param {(file: string) => string[]} command
 * @param {(port: number) => string} configuration
 * @returns {Promise<Contender>}
 */
async function startFromFile(name, folder, command, configuration) {
  const [home, port] = [join(folder, name), await freePort()];
  const [file, origin] = [join(home, "configuration"), `http://127.0.0.1:${port}`];
  mkdirSync(home, { recursive: true });
  writeFileSync(file, configuration(port));
  const env = { PATH: process.env.PATH, HOME: home };
  const { pid, stop } = await start(command(file), { env }, () => fetch(origin));
  return { name, origin, pids: [pid], stop };
}
