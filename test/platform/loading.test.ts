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

test.skipIf(!process.getBuiltinModule)(
  "commits are decoded where require cannot load Node's own modules, as in an ESM bundle",
  () => {
    const repo = Repo.init();
    const commit = "commit refs/heads/main\ncommitter C <c@x> 1 +0000\nencoding Shift_JIS\ndata 2\n\x93\xfa\n";
    repo.pipe(commit, "fast-import", "--quiet");
    const program = `const { prototype } = require("node:module"), load = prototype.require;
    prototype.require = function (name) {
      if (this.constructor.isBuiltin(name)) throw new Error("no require for " + name);
      return load.call(this, name);
    };
    console.log(require(${JSON.stringify(ROOT)}).openRepository().commit("HEAD").subject.codePointAt(0).toString(16));`;
    expect(repo.run(process.execPath, ["-e", program], { env: { OIDEX_MMAP: "off" } })).toMatchObject({
      stdout: "65e5\n",
    });
  },
);
