import { expect, test } from "vitest";
import { numbered, Repo, ROOT } from "../harness/sandbox.js";

/** Terminating a thread that is inside koffi aborts the process. */
test("a user's worker thread loads koffi only when told to map", () => {
  const repo = Repo.withTwoCommits();
  repo.importBlobs(numbered(45_000));
  repo.git("repack", "-qad", "--keep-unreachable");
  repo.write(
    "../program.cjs",
    `const { isMainThread, Worker } = require("node:worker_threads");
    if (isMainThread && process.argv[2] === "worker") new Worker(__filename);
    else {
      const { size } = require(${JSON.stringify(ROOT)}).openRepository().read("HEAD:one.txt");
      console.log("%s", size, Object.keys(require.cache).some((path) => path.includes("koffi")));
    }`,
  );
  const run = (thread: string, mode: string) =>
    repo.run(process.execPath, ["../program.cjs", thread], { env: { OIDEX_MMAP: mode } }).stdout;
  expect([run("main", "auto"), run("worker", "auto"), run("worker", "on")]).toEqual([
    "4 true\n",
    "4 false\n",
    "4 true\n",
  ]);
});
