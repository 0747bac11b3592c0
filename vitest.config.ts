import { defineConfig } from "vitest/config";

export default defineConfig({
  test: {
    setupFiles: ["test/harness/setup.ts"],
    // Every question that the kernel asks overwrites the places that its calls share.
    // Where `threads` is given, history waits for its workers, without which a small job would be over before they start.
    env: { OIDEX_TEST_OVERWRITE: "1", OIDEX_TEST_WAIT: "1" },
    // The default leaves a core free, but most of a test's time is spent waiting for a process.
    maxWorkers: "100%",
    // Tests start many processes. The limit is there to catch a hang, not to measure speed.
    testTimeout: 180_000,
    hookTimeout: 180_000,
    projects: [
      { extends: true, test: { name: "all", include: ["test/**/*.test.ts"] } },
      {
        extends: true,
        test: {
          name: "kernel as JavaScript",
          include: ["test/kernel/*.test.ts"],
          setupFiles: ["test/kernel/as-javascript.ts"],
        },
      },
    ],
  },
});
