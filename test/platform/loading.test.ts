import { expect, test } from "vitest";
import { Repo, ROOT } from "../harness/sandbox.js";

test("a question about refs loads no code for objects, and a commit loads nothing for bulk jobs or walks", () => {
  const repo = Repo.withTwoCommits();
  repo.git("gc", "-q");
  repo.write(
    "../program.cjs",
    `const repo = require(${JSON.stringify(ROOT)}).openRepository();
    const printLoaded = () => console.log(Object.keys(require.cache).slice(1).map((path) => path.split("/").at(-1)).join(" "));
    console.log(repo.resolve("HEAD"), repo.currentBranch(), repo.config("core.bare"), repo.isShallow());
    printLoaded();
    console.log(repo.abbreviate("HEAD~1"), repo.commit("HEAD").subject);
    printLoaded();`,
  );
  expect(repo.run(process.execPath, ["../program.cjs"], { env: { OIDEX_MMAP: "auto" } }).stdout.split("\n")).toEqual([
    `${repo.git("rev-parse", "HEAD")} refs/heads/main false false`,
    "index.cjs core.cjs",
    `${repo.git("rev-parse", "--short", "HEAD~1")} ${repo.git("log", "-1", "--format=%s")}`,
    "index.cjs core.cjs objects.cjs",
    "",
  ]);
});
