import { execFileSync } from "node:child_process";
import { mkdirSync, mkdtempSync, realpathSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, expect, test } from "vitest";
import { matchesGlob } from "../../src/syntax/glob.js";
import { picker } from "../fixtures/dates.js";

const root = realpathSync(mkdtempSync(join(tmpdir(), "oidex-glob-")));
afterAll(() => rmSync(root, { recursive: true, force: true }));

function git(cwd: string, ...args: string[]): string[] {
  const env = { PATH: process.env.PATH, GIT_CONFIG_NOSYSTEM: "1" };
  return execFileSync(process.env.REF_GIT ?? "git", args, { cwd, env, encoding: "utf8" })
    .trim()
    .split("\n");
}

const NAMES = ["a", "B", "ab", "-", "]", "b/a", "b/b/A", "aa/b/a/b", "1/!"];
const PIECES = [
  ..."a b A B / / * * ** **/ /**/ /** *** ? ? \\a \\B \\/ \\ [ ] - !".split(" "),
  ..."[ab] [!a] [^b] [B] [A-B] [b-a] []] [!]] [a-] [--1] [\\]] [/] [a-b-1] [[:a] [[:]".split(" "),
  ..."[[:alpha:]] [[:upper:]] [[:punct:][:digit:]] [![:lower:]] [[:digit:]-b] [[:nope:]a] [[::]a]".split(" "),
];

function globs(seed: number, count: number): string[] {
  const pick = picker(seed);
  return Array.from({ length: count }, () => Array.from({ length: pick(1, 2, 3, 4) }, () => pick(...PIECES)).join(""));
}

test("wildcards cross slashes as in rev-parse --glob", () => {
  git(root, "init", "-q", "-b", "main", "refs");
  const repo = join(root, "refs");
  git(repo, "-c", "user.name=a", "-c", "user.email=a@b", "commit", "-q", "--allow-empty", "-m", "root");
  const refs = NAMES.map((name) => `refs/x/${name}`).sort();
  for (const ref of refs) git(repo, "update-ref", ref, "main");

  // The "?" keeps git from adding "/*" to a glob with no wildcard.
  const patterns = globs(1, 1500).map((glob) => `refs/?/${glob}`);
  const theirs = git(repo, "rev-parse", "--symbolic", ...patterns.flatMap((glob) => [`--glob=${glob}`, "main"]));
  const ours = patterns.flatMap((glob) => [...refs.filter((ref) => matchesGlob(glob, ref)), "main"]);
  expect(ours).toEqual(theirs);
});

test.each([
  ["gitdir", false],
  ["gitdir/i", true],
])("only ** crosses slashes as in includeIf %s", (condition, ignoreCase) => {
  const home = mkdtempSync(join(root, "include-"));
  // Git adds "**" to a condition that ends in a slash.
  const patterns = globs(2, 1000).map((glob) => `${home}/?/${glob}`.replace(/\/$/, "/**"));
  const sections = patterns.map((glob, i) => {
    writeFileSync(join(home, `${i}.inc`), `[glob]\nmatched = ${i}\n`);
    return `[includeIf "${condition}:${glob.replaceAll("\\", "\\\\")}"]\npath = ${i}.inc\n`;
  });
  writeFileSync(join(home, "all"), sections.join(""));

  for (const name of NAMES) {
    const repo = join(home, "x", name);
    mkdirSync(repo, { recursive: true });
    git(repo, "init", "-q", "--bare", "-b", "main");
    const theirs = git(
      home,
      `--git-dir=${repo}`,
      "-c",
      `include.path=${home}/all`,
      "config",
      "--get-all",
      "glob.matched",
    );
    const ours = patterns.filter((glob) => matchesGlob(glob, repo, { pathname: true, ignoreCase }));
    expect(ours, name).toEqual(theirs.map((i) => patterns[Number(i)]));
    rmSync(repo, { recursive: true });
  }
});

test("many stars need neither exponential time nor a deep stack", () => {
  expect(matchesGlob(`${"*a".repeat(200)}b`, "a".repeat(2000))).toBe(false);
  expect(matchesGlob(`${"**/".repeat(50_000)}b`, "a/a/b", { pathname: true })).toBe(true);
});
