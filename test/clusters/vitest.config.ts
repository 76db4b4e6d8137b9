import { fileURLToPath } from "node:url";
import { defineConfig } from "vitest/config";
import suite from "../../vitest.config.ts";

/** These tests start clusters of their own, which is too slow for `npm test`. */
export default defineConfig({
  ...suite,
  root: fileURLToPath(new URL("../..", import.meta.url)),
  test: {
    ...suite.test,
    globalSetup: ["scripts/build-wasm.mjs"],
    include: ["test/clusters/*.cluster.ts"],
    // They mostly wait for brokers.
    maxWorkers: 3,
    testTimeout: 240_000,
    hookTimeout: 300_000,
  },
});
