import { beforeAll, expect, test } from "vitest";
import { parseConfigFile } from "../../src/formats/config-file.js";
import { expectPinned, expectSame } from "../harness/compare.js";
import { open } from "../harness/library.js";
import { seeded } from "../harness/random.js";
import { IS_REFERENCE_GIT, Repo } from "../harness/sandbox.js";

const SHORT = "rev-parse --short HEAD";
const abbrev = (length: number) => `[core]\n\tabbrev = ${length}\n`;

let repo: Repo;
beforeAll(() => {
  repo = Repo.withTwoCommits();
  repo.git("remote", "add", "origin", "https://example.com/team/project.git");
  repo.write("../twenty", abbrev(20));
});

test("each scope overrides the one before", () => {
  const own = Repo.withTwoCommits().at(".", { GIT_CONFIG_NOSYSTEM: undefined });
  own.env.GIT_CONFIG_SYSTEM = `${own.home}/system`;
  const expectLength = (length: number, options = "") =>
    expect(expectSame(own, options + SHORT).stdout).toHaveLength(length + 1);
  const files = ["../system", "../.config/git/config", "../.gitconfig"];
  for (const [index, file] of files.entries()) {
    own.write(file, abbrev(8 + index));
    expectLength(8 + index);
  }
  own.git("config", "core.abbrev", "11");
  expectLength(11);
  own.git("config", "extensions.worktreeConfig", "true");
  own.git("config", "--worktree", "core.abbrev", "12");
  expectLength(12);
  Object.assign(own.env, { GIT_CONFIG_COUNT: "1", GIT_CONFIG_KEY_0: "Core.Abbrev", GIT_CONFIG_VALUE_0: "13" });
  expectLength(13);
  own.env.GIT_CONFIG_PARAMETERS = `'a.b'='it'\\''s' 'core.abbrev=14' 'c.d'=`;
  expectLength(14);
  expectLength(15, "-c core.abbrev=15 ");
  own.env.LENGTH = "16";
  expectLength(16, "--config-env=core.abbrev=LENGTH ");
  expect(open(own, { config: { "core.abbrev": 17 } }).abbreviate("HEAD")).toHaveLength(17);
});

test.each([
  ["gitdir:repo/", true],
  ["gitdir:~/repo/.git", true],
  ["gitdir:./repo/", true],
  ["gitdir:REPO/", false],
  ["gitdir/i:REPO/", true],
  ["gitdir:/repo/", false],
  ["onbranch:ma*", true],
  ["onbranch:main/", false],
  ["hasconfig:remote.*.url:https://example.com/**", true],
  ["hasconfig:remote.*.url:https://example.com/*", false],
  ["unknown:x", false],
])("includeIf %s holds: %s", (condition, holds) => {
  repo.write("../conditional", `[includeIf "${condition}"]\npath = twenty\n`);
  expect(expectSame(repo.at(".", { GIT_CONFIG_GLOBAL: `${repo.home}/conditional` }), SHORT).stdout).toHaveLength(
    holds ? 21 : 8,
  );
});

test("a cycle of includes is an error that names the file", () => {
  repo.write("../cycle", "[include]\npath = cycle\n");
  expect(expectSame(repo.at(".", { GIT_CONFIG_GLOBAL: `${repo.home}/cycle` }), SHORT).stderr).toContain("/cycle");
});

test.each([
  "core.abbrev",
  "nosection=1",
  "a.1b=1",
  "core.disambiguate=x",
  "core.warnAmbiguousRefs=maybe",
  "include.path=relative",
])("-c %s is refused as git refuses it", (setting) => {
  expectPinned(repo, ["-c", setting, ...SHORT.split(" ")]);
});

test("a bad value or line in a file is reported with its place", () => {
  for (const text of ["\n[core]\n\tabbrev = 2\n", "[core]\nabbrev = many\n", '[core]\n\nx = "open\n', "[core\n"]) {
    repo.write("../bad", text);
    expectPinned(repo.at(".", { GIT_CONFIG_GLOBAL: `${repo.home}/bad` }), SHORT);
  }
});

test("files are parsed as git parses them", () => {
  const random = seeded(2);
  const headers = [
    "[core]",
    '[a "Sub \\"x\\" \\\\y"]',
    "[Old.Style]",
    "[x] y = 1",
    "# note",
    "; note",
    "",
    "[bad",
    '[a "b" ]',
  ];
  // Git before 2.45 turned a tab inside a value into a space.
  const pieces = [
    "v",
    " ",
    "  ",
    '"',
    '" q "',
    "\\n",
    "\\t",
    "\\\\",
    '\\"',
    "\\\n",
    "#c",
    ";c",
    "=",
    "\xe9",
    "\\x",
    ...(IS_REFERENCE_GIT ? ["\t"] : []),
  ];
  let accepted = 0;
  for (let round = 0; round < 300; round++) {
    const setting = () =>
      random.pick(["key", "Key-2", " k", "\tk "]) +
      (random.below(6) ? `=${Array.from({ length: random.below(4) }, () => random.pick(pieces)).join("")}` : "");
    const lines = ["[s]", ...Array.from({ length: 3 }, () => (random.below(3) ? setting() : random.pick(headers)))];
    const text = random.pick(["", "\xef\xbb\xbf"]) + lines.join(random.pick(["\n", "\r\n"])) + random.pick(["", "\n"]);
    repo.write("../sample", Buffer.from(text, "latin1"));
    const git = repo.askGit(["config", "-f", "../sample", "-z", "--list"]);
    const parse = () =>
      parseConfigFile(text, "sample")
        .map(({ key, value }) => `${key}${value === null ? "" : `\n${value}`}\0`)
        .join("");
    if (git.status !== 0) expect(parse, JSON.stringify(text)).toThrow("bad config line");
    else expect(parse(), JSON.stringify(text)).toBe(git.stdout);
    accepted += git.status === 0 ? 1 : 0;
  }
  expect(accepted).toBeGreaterThan(100);
});
