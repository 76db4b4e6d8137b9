import { availableParallelism } from "node:os";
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
    // Tests wait for brokers and processes much of the time, so even two cores take two workers.
    maxWorkers: Math.max(2, availableParallelism() - 1),
    testTimeout: 60_000,
    hookTimeout: 180_000,
    env: { MILLRACE_LOG_LEVEL: "silent" },
  },
});
