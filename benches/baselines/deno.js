// For `deno serve --parallel`, which runs a worker on each core.

import { perform } from "./service.js";

export default {
  /** @param {Request} request */
  async fetch(request) {
    const { status, body } = await perform(
      await request.json(),
      request.headers.get("authorization"),
    );
    return Response.json(body, { status });
  },
};
