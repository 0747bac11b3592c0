import { describe, expect, test } from "vitest";
import { asLines, Repo, ROOT } from "./harness/sandbox.js";
import { storyRepo } from "./harness/story.js";

const repo = storyRepo();

function runExample(name: string, ...args: string[]) {
  return repo.at(ROOT).run(process.execPath, ["--import", "tsx", `examples/${name}.ts`, repo.dir, ...args]);
}

test("check-changelog expands each id, and fails on those that are not in the history", () => {
  const [good, blob] = repo.lines("rev-parse", "topic", "HEAD:README.md");
  repo.write("../CHANGELOG.md", `- Fix the defaced page (${good.slice(0, 8)})\n- ${blob.slice(0, 7)}, 1234567\n`);
  const stdout = asLines([`${good.slice(0, 8)} ${good}`, `${blob.slice(0, 7)} not in the history`, "1234567 missing"]);
  expect(runExample("check-changelog", repo.path("../CHANGELOG.md"))).toEqual({ status: 1, stdout, stderr: "" });
});

test("version-history names the commits that changed the version", () => {
  const [second, first] = repo.lines("log", "--first-parent", "--format=%h", "--", "package.json");
  expect(runExample("version-history")).toEqual({ status: 0, stdout: `${first} 1.0.0\n${second} 1.1.0\n`, stderr: "" });
});

test("ahead-behind agrees with git", () => {
  const lines = repo.lines("for-each-ref", "--format=%(refname:lstrip=2) %(upstream)", "refs/heads").map((line) => {
    const [branch, upstream] = line.split(" ");
    if (!upstream) return `${branch}: no upstream`;
    const [ahead, behind] = repo
      .git("rev-list", "--left-right", "--count", `heads/${branch}...${upstream}`)
      .split("\t");
    return `${branch}: ahead ${ahead}, behind ${behind}`;
  });
  expect(runExample("ahead-behind")).toEqual({ status: 0, stdout: asLines(lines), stderr: "" });
});

test("largest-objects names each large blob by its first commit and path, and leaves out what nothing reaches", () => {
  const own = Repo.init();
  own.commit("start", { "small.txt": "1", "assets/logo.svg": "a".repeat(3000) });
  own.commit("copy", { "a-copy.svg": "a".repeat(3000) });
  own.git("switch", "-qc", "elsewhere");
  own.commit("video", { "deep/down/video.bin": "b".repeat(4000) });
  own.git("switch", "-q", "main");
  own.write("key", "c".repeat(2000));
  own.git("tag", "key", own.git("hash-object", "-w", "key"));
  own.write("dangling", "d".repeat(5000));
  own.git("hash-object", "-w", "dangling");

  const lines = ["elsewhere:deep/down/video.bin", "main:a-copy.svg", "key"].map((name) => {
    const oid = own.git("rev-parse", name);
    const sizes = own.pipe(oid, "cat-file", "--batch-check=%(objectsize) %(objectsize:disk)");
    const [commit, , path] = own
      .git("log", "--all", "--reverse", "--format=%h", "--name-only", `--find-object=${oid}`)
      .split("\n");
    return `${sizes} ${own.git("rev-parse", "--short", oid)} ${commit ? `${commit}:${path}` : "(in no commit)"}`;
  });
  const args = ["--import", "tsx", "examples/largest-objects.ts", own.dir, "3"];
  expect(own.at(ROOT).run(process.execPath, args)).toEqual({ status: 0, stdout: asLines(lines), stderr: "" });
});

test("unreleased-changes starts at each package's highest version in HEAD's history", () => {
  const own = Repo.init();
  own.commit("start", { "a/package.json": '{"name":"@s/a"}', "b/package.json": '{"name":"b"}', "a/old.js": "moves" });
  own.git("tag", "@s/a@1.9.0");
  own.git("tag", "@s/a@1.10.0-beta.1");
  own.commit("release", { "a/x.js": "1" });
  own.git("tag", "-am", "release", "@s/a@1.10.0");
  own.git("switch", "-qc", "next");
  own.commit("unmerged", { "a/next.js": "1" });
  own.git("tag", "@s/a@2.0.0");
  own.git("switch", "-q", "main");
  own.git("mv", "a/old.js", "a/new.js");
  own.commit("both", { "a/x.js": "2", "b/y.js": "1" });
  own.commit("neither", { "README.md": "1" });

  const logOf = (range: string, folder: string) =>
    own
      .lines("log", "--format=%h %s", "--name-status", "-M", range, "--", folder)
      .filter(Boolean)
      .map((line) => (line.includes("\t") ? `    ${line.replace(/^R\d+/, "R").replaceAll("\t", " ")}` : `  ${line}`));
  const stdout = asLines(["@s/a@1.10.0", ...logOf("@s/a@1.10.0..", "a"), "b unreleased", ...logOf("HEAD", "b")]);
  expect(stdout).toContain("R a/old.js a/new.js");
  const args = ["--import", "tsx", "examples/unreleased-changes.ts", own.dir];
  expect(own.at(ROOT).run(process.execPath, args, { input: "a\nb\n" })).toEqual({ status: 0, stdout, stderr: "" });
});

describe("in a monorepo", () => {
  const mono = Repo.init();
  const manifest = (name: string) => JSON.stringify({ name });
  mono.commit("start", {
    "package.json": '{"workspaces":["packages/*","packages/a/inner"]}',
    "packages/a/package.json": manifest("@s/a"),
    "packages/a/inner/package.json": manifest("inner"),
    "packages/b/package.json": manifest("@s/b"),
    "packages/c/package.json": manifest("@s/c"),
    "docs/old.md": "1",
  });
  mono.git("tag", "-am", "release", "@s/a@1.0.0");
  mono.git("switch", "-qc", "feature");
  mono.commit("work", { "packages/a/inner/x.js": "1", "packages/b/src/y.js": "1", "docs/new.md": "1" });
  mono.git("tag", "-am", "release", "@s/b@2.0.0");
  mono.git("switch", "-q", "main");
  mono.commit("elsewhere", { "packages/c/z.js": "1" });
  mono.git("switch", "-q", "feature");
  const run = (name: string, input: string[], ...args: string[]) =>
    mono
      .at(ROOT)
      .run(process.execPath, ["--import", "tsx", `examples/${name}.ts`, mono.dir, ...args], { input: asLines(input) })
      .stdout;

  test("changed-packages names the innermost package of each change on the branch", () => {
    expect(run("changed-packages", [], "main")).toBe("@s/b\ninner\n");
  });

  test("last-releases names each package's own tag", () => {
    expect(run("last-releases", ["@s/a", "@s/b", "@s/c"])).toBe("@s/a@1.0.0 1\n@s/b@2.0.0 0\n@s/c unreleased\n");
  });
});

test.each([
  "# Ours\r\npackages:\r\n  - 'packages/*' # most\r\n\r\n  - ./play/**\r\n  - \"!**/fixture\"\r\nhoistPattern:\r\n  - other\r\n",
  "packages: ['packages/*/', play/**, '!**/fixture']\n",
])("changed-packages reads the pnpm workspace %j", (yaml) => {
  const own = Repo.init();
  own.commit("start", { "package.json": "{}", "pnpm-workspace.yaml": yaml });
  own.commit("work", {
    "packages/a/package.json": '\ufeff{"name":"a"}',
    "play/deep/unnamed/package.json": "{}",
    "play/fixture/package.json": "broken",
    "play/node_modules/x/package.json": "broken",
    "other/package.json": '{"name":"other"}',
  });
  const args = ["--import", "tsx", "examples/changed-packages.ts", own.dir, "HEAD~1"];
  expect(own.at(ROOT).run(process.execPath, args)).toEqual({ status: 0, stdout: "a\nplay/deep/unnamed\n", stderr: "" });
});

test("release-commits lists the semver tags as git's log meets them, and the commits since the newest", () => {
  const own = Repo.withTwoCommits();
  for (const tag of ["v1.0.0", "v1.0.0-rc.1", "latest"]) own.git("tag", "-am", "release", tag, "HEAD~1");
  own.git("tag", "v1.1.0");
  own.git("switch", "-qc", "elsewhere");
  own.commit("unmerged");
  own.git("tag", "v9.0.0");
  own.git("switch", "-q", "main");
  const [three, four] = [own.commit("three"), own.commit("four")];
  own.git("tag", "nightly", three);
  const releases = own.git("log", "--date-order", "--format=%D").match(/v\d[^,\s]*/g);
  expect(releases).toHaveLength(3);
  const { stdout } = own.at(ROOT).run(process.execPath, ["--import", "tsx", "examples/release-commits.ts", own.dir]);
  expect(stdout).toBe(asLines([...releases, `${four} () four`, `${three} (nightly) three`]));
});
