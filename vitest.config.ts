import { defineConfig } from "vitest/config";

export default defineConfig({
  test: {
    include: ["test/**/*.test.ts"],
    setupFiles: ["test/harness/setup.ts"],
    // The default leaves a core free, but most of a test's time is spent waiting for a process.
    maxWorkers: "100%",
    // Tests start many processes. The limit is there to catch a hang, not to measure speed.
    testTimeout: 180_000,
    hookTimeout: 180_000,
  },
});
