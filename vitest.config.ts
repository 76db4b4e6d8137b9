import { fileURLToPath } from "node:url";
import { defineConfig } from "vitest/config";

const entry = (name: string) => fileURLToPath(new URL(`entry/${name}.ts`, import.meta.url));

export default defineConfig({
  resolve: {
    alias: [
      { find: /^millrace$/, replacement: entry("index") },
      { find: "millrace/functions", replacement: entry("functions") },
      { find: "millrace/testing", replacement: entry("testing") },
    ],
  },
  test: {
    globalSetup: ["scripts/build-wasm.mjs", "test/support/kafka-setup.ts"],
    include: ["test/**/*.test.ts"],
    // Loading the engine once per worker, not once per file, is most of the suite's speed.
    isolate: false,
    testTimeout: 60_000,
    hookTimeout: 180_000,
    env: { MILLRACE_LOG_LEVEL: "silent" },
  },
});
