import { execFileSync } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, describe, expect, test } from "vitest";
import { UnsupportedError } from "../../src/errors.js";
import { compilePattern } from "../../src/syntax/pattern/compile.js";
import { type Pick, picker } from "../fixtures/dates.js";

const repo = mkdtempSync(join(tmpdir(), "oidex-pattern-"));
afterAll(() => rmSync(repo, { recursive: true, force: true }));

function git(args: string[], input = "", locale = "C"): string {
  const env = { PATH: process.env.PATH, LC_ALL: locale, GIT_CONFIG_NOSYSTEM: "1" };
  const options = { cwd: repo, env, input: Buffer.from(input, "latin1"), maxBuffer: 2 ** 28 };
  return execFileSync(process.env.REF_GIT ?? "git", args, options).toString("latin1");
}
git(["init", "-q", "-b", "main"]);

const utf8 = (text: string): string => Buffer.from(text).toString("latin1");
const list = (text: string): string[] => text.split(" ");

let commits = 0;

/** Makes a root commit for each message and returns their ids. */
function commitEach(messages: string[]): string[] {
  const script = messages.map(
    (message, i) =>
      `commit refs/heads/c${commits++}\nmark :${i + 1}\ncommitter a <a@b> 1 +0000\n` +
      `data ${message.length}\n${message}\nget-mark :${i + 1}\n`,
  );
  return git(["fast-import", "--quiet"], script.join("")).trim().split("\n");
}

/** Each pattern must match the same messages as in git. One that git refuses fails both plain and negated. */
function expectSameAsGit(patterns: string[], messages: string[], locale: string): void {
  const ids = commitEach(messages);
  const names = patterns.flatMap((pattern) => [`${ids[0]}^{/!-${pattern}}`, ...ids.map((id) => `${id}^{/${pattern}}`)]);
  const found = git(["cat-file", "--batch-check=found"], `${names.join("\n")}\n`, locale).split("\n");
  const differences = patterns.flatMap((pattern) => {
    const [negated, ...theirs] = found.splice(0, ids.length + 1).map((line) => line === "found");
    const matches = compilePattern(pattern);
    if ((negated || theirs[0]) !== (matches !== undefined)) return [{ pattern, message: "(validity)", git: !matches }];
    const index = messages.findIndex((message, i) => matches && matches(message) !== theirs[i]);
    return index < 0 ? [] : [{ pattern, message: messages[index], git: theirs[index] }];
  });
  expect(differences).toEqual([]);
}

const CLASSES = list("alnum alpha blank cntrl digit graph lower print punct space upper xdigit");
const ANCHORS = list("^ $ \\b \\B \\< \\> \\` \\'");
const QUANTIFIERS = list("* + ? {2} {1,} {,2} {0} {1,2} {,} *? +* {1}{2}");
const SYNTAX = list(
  "( ) () | * + ? { } {1} {2,1} {} {1 {a} [ ] [^ - \\ \\. \\{ \\d \\n \\0 (? [: :] [. .] [= =] a b , ^ $",
);

function several(pick: Pick, counts: number[], make: () => string): string {
  return Array.from({ length: pick(...counts) }, make).join("");
}

function bracket(pick: Pick, letters: string[]): string {
  const member = (): string =>
    pick(pick(...letters), pick(...list("a-c ] - \\ ^ [ +-- b-a [.a.] [=b=] [.-.]-a")), `[:${pick(...CLASSES)}:]`);
  return `[${pick("", "", "^")}${several(pick, [1, 2, 3], member)}]`;
}

/** Anchors stay out of repeated groups, where glibc loses track of them. */
function expression(pick: Pick, letters: string[], depth = 0, anchors = ANCHORS): string {
  const atom = (): string =>
    pick(pick(...letters), pick(...letters), pick(...list(". \\w \\W \\s \\S")), bracket(pick, letters));
  const piece = (): string => {
    const quantifier = pick("", "", pick(...QUANTIFIERS));
    const kind = pick("atom", "atom", "atom", "anchor", "group");
    if (kind === "anchor") return pick("", ...anchors);
    if (kind === "atom" || depth === 2) return atom() + quantifier;
    return `(${expression(pick, letters, depth + 1, quantifier ? [] : anchors)})${quantifier}`;
  };
  const branch = (): string => several(pick, [1, 2, 3, 4], piece);
  return branch() + pick("", "", "", `|${branch()}`);
}

function fuzz(seed: number, letters: string[], locale: string): void {
  const pick = picker(seed);
  const messages = Array.from({ length: 24 }, () =>
    several(pick, [0, 1, 2, 3, 5, 8], () => pick(...letters, ..."ab\n-]1A")),
  );
  const patterns = Array.from({ length: 500 }, () => expression(pick, letters));
  expectSameAsGit(patterns.filter(canBeNamed), messages, locale);
}

/** The revision parser has its own reading of an empty pattern and of "^{". */
function canBeNamed(pattern: string): boolean {
  return pattern !== "" && !pattern.startsWith("}") && !pattern.includes("^{");
}

// Other C libraries have other extensions and other corner cases.
describe.runIf(process.platform === "linux")("against git on glibc", () => {
  test("ASCII patterns match the same messages", () => {
    fuzz(1, [..."ab _"], "C");
  });

  test("UTF-8 is matched by character, word boundaries included", () => {
    fuzz(2, [..."a éÉ→語😀"].map(utf8), "C.UTF-8");
  });

  test("text that is not UTF-8 is matched by byte", () => {
    fuzz(3, [..."a \xe9\xff"], "C");
    expectSameAsGit([utf8("é+.$"), utf8("^[é]{2}"), "^...$"], ["\xc3\xa9\xff", "\xa9\xa9\xff"], "C");
  });

  test("stray syntax is refused or taken literally as git does", () => {
    const pick = picker(4);
    const patterns = Array.from({ length: 3000 }, () => several(pick, [1, 2, 3, 4, 5], () => pick(...SYNTAX)));
    expectSameAsGit(patterns.filter(canBeNamed), ["", "a", "ab)", "a{1}", "d.-]\\", "n0,b:"], "C");
  });

  test("classes hold the same characters", () => {
    const characters = [..."\t\v\x7f\x85\xa0 aF5_~ª²×ßǅ\u0301\u0345٣\u2003\u2007\u200b\u2028€Ⅷⓐ語\ue000😀"].map(utf8);
    expectSameAsGit(
      CLASSES.map((name) => `^[[:${name}:]]$`),
      characters,
      "C.UTF-8",
    );
  });

  test("^ and $ see a line break only when the pattern matches that break", () => {
    const patterns = list("fix$ ^body x*^body .*^body fix$. fix$\\s+^body .\\`body fix\\'. body.$");
    expectSameAsGit(patterns, ["fix\n\nbody\n"], "C");
  });

  test("a back-reference to no finished group is refused", () => {
    expectSameAsGit(list("\\1 (a\\1) (a)\\2 (a)|\\1 (a)\\1( a{32768}"), ["aa"], "C");
  });
});

test("what has no linear-time answer is reported as unsupported", () => {
  for (const pattern of ["(a)\\1", "a{1001}", "(a{99}){99}", `${"(".repeat(1e5)}a`, `a${"*".repeat(1e5)}`]) {
    expect(() => compilePattern(pattern)).toThrow(UnsupportedError);
  }
});

test("nested quantifiers do not backtrack", () => {
  expect(compilePattern("^(a+)+$")?.(`${"a".repeat(50_000)}b`)).toBe(false);
  expect(compilePattern("(\\<a*|a)*\\>b")?.(utf8(`${"a".repeat(20_000)}éb`))).toBe(false);
});
