import { expect, test } from "vitest";
import { numbered, Repo, ROOT } from "../harness/sandbox.js";

/** Terminating a thread that is inside koffi aborts the process. */
test("koffi is loaded once many questions repay it, and on a user's worker thread only when told to map", () => {
  const repo = Repo.withTwoCommits();
  repo.importBlobs(numbered(45_000));
  repo.git("repack", "-qad", "--keep-unreachable");
  repo.write(
    "../program.cjs",
    `const { isMainThread, Worker } = require("node:worker_threads");
    if (isMainThread && process.argv[2] === "worker") new Worker(__filename);
    else {
      const repo = require(${JSON.stringify(ROOT)}).openRepository();
      const hasKoffi = () => Object.keys(require.cache).some((path) => path.includes("koffi"));
      const first = [repo.read("HEAD:one.txt").size, hasKoffi()];
      for (let count = 0; count < 1000; count++) repo.lookup((count * 65 + 4096).toString(16));
      console.log([...first, hasKoffi()].join(" "));
    }`,
  );
  const run = (thread: string, mode: string) =>
    repo.run(process.execPath, ["../program.cjs", thread], { env: { OIDEX_MMAP: mode } }).stdout;
  expect([run("main", "auto"), run("worker", "auto"), run("worker", "on")]).toEqual([
    "4 false true\n",
    "4 false false\n",
    "4 true true\n",
  ]);
});
