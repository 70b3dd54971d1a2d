/** @type {import("@hey-api/openapi-ts").UserConfig} */
export default {
  input: "./sdk/generated/typescript/per-action.json",
  // Node.js runs the compiled client without a bundler, so its imports need their extension.
  output: { path: "sdk/generated/typescript/hey-api", module: { extension: ".js" } },
  logs: { file: false },
};
