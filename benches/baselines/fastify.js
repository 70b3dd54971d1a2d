// Fastify, with a process for each core.

import cluster from "node:cluster";
import { availableParallelism } from "node:os";
import Fastify from "fastify";
import { perform } from "./service.js";

if (cluster.isPrimary) {
  for (let core = 0; core < availableParallelism(); core++) cluster.fork();
} else {
  const app = Fastify();
  app.post("/genie-access", async (request, reply) => {
    const { status, body } = await perform(Object(request.body), request.headers.authorization);
    reply.code(status);
    return body;
  });
  await app.listen({ host: "127.0.0.1", port: Number(process.env.PORT) });
}
