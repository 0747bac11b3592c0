import { defineConfig } from "vitest/config";

export default defineConfig({
  test: {
    include: ["test/**/*.test.ts"],
    setupFiles: ["test/harness/setup.ts"],
    // Tests start many processes. The limit is there to catch a hang, not to measure speed.
    testTimeout: 180_000,
    hookTimeout: 180_000,
  },
});
