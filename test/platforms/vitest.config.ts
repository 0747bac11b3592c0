import { defineConfig } from "vitest/config";

export default defineConfig({
  test: {
    include: ["test/platforms/*.platform.ts"],
    setupFiles: ["test/harness/setup.ts"],
    globalSetup: ["test/platforms/prepare.ts"],
    // Tools are installed by the first test that needs them, and two installs must not run at once.
    fileParallelism: false,
    reporters: ["verbose"],
    testTimeout: 900_000,
    hookTimeout: 900_000,
  },
});
