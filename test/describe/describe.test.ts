import { rmSync } from "node:fs";
import { expect, test } from "vitest";
import { globTest, isWellFormed } from "../../src/describe/patterns.js";
import { matchesGlob } from "../../src/syntax/glob.js";
import { expectPinned, expectSame } from "../harness/compare.js";
import { open, thrown } from "../harness/library.js";
import { seeded } from "../harness/random.js";
import { asLines, numbered, Repo } from "../harness/sandbox.js";
import { tangle } from "../harness/tangle.js";

/** one - two (v1) - three (light) - four - five, on main. */
function released() {
  const repo = Repo.withTwoCommits();
  repo.git("tag", "-a", "-m", "one", "v1");
  repo.commit("three");
  repo.git("tag", "light");
  repo.commit("four", { "src/four.txt": "four\n" });
  repo.commit("five");
  return repo;
}

const repo = released();
const idOf = (name: string) => repo.git("rev-parse", name);

test("a description has its text, its commit, the tag and the distance", () => {
  const library = open(repo);
  expect(library.describe()).toEqual({ text: repo.git("describe"), oid: idOf("HEAD"), tag: "v1", distance: 3 });
  expect(library.describe("v1")).toEqual({ text: "v1", oid: idOf("v1^{}"), tag: "v1", distance: 0 });
  expect(library.describe("HEAD", { tags: true, abbrev: 0 })).toMatchObject({ text: "light", distance: 2 });
  expect(library.describe("v1~1", { always: true })).toEqual({ text: idOf("v1~1").slice(0, 7), oid: idOf("v1~1") });
  expect(library.describe("v1~1", { contains: true })).toEqual({
    text: "v1~1",
    oid: idOf("v1~1"),
    tag: "v1",
    distance: 1,
  });
  expect(library.describe("HEAD~1", { contains: true, all: true })).toMatchObject({ text: "main~1", tag: "main" });
});

test("a commit with no name is undefined, and in bulk has git's reason", async () => {
  const library = open(repo);
  expect(library.describe("v1~1")).toBeUndefined();
  expect(library.describe("HEAD", { exactMatch: true })).toBeUndefined();
  expect(library.describe("HEAD", { match: "none" })).toBeUndefined();
  expect(library.describe("HEAD", { contains: true })).toBeUndefined();
  expect(await library.describeMany(["v1~1", "nothing", "HEAD:", 7, "v1"])).toMatchObject([
    { status: "missing", reason: `No tags can describe '${idOf("v1~1")}'.\nTry --always, or create some tags.` },
    { status: "missing" },
    { status: "missing", reason: "HEAD: is neither a commit nor blob" },
    { status: "error", error: { code: "bad-argument" } },
    { status: "found", text: "v1" },
  ]);
});

test("bad input is a typed error", async () => {
  const library = open(repo);
  for (const options of [
    { match: "v[" },
    { exclude: ["a\\"] },
    { match: /v/ },
    { abbrev: -1 },
    { long: true, abbrev: 0 },
  ])
    expect(thrown(() => library.describe("HEAD", options))).toMatchObject({ code: "bad-argument" });
  expect(thrown(() => library.describe("HEAD", { dirty: true }))).toMatchObject({ code: "unsupported" });
  for (const name of ["nothing", "HEAD^{tree}"])
    expect(thrown(() => library.describe(name))).toMatchObject({ code: "missing" });
  await expect(library.describeMany([], { match: "[[:word:]]" })).rejects.toMatchObject({ code: "bad-argument" });
  await expect(library.describeMany(["HEAD"], { signal: AbortSignal.abort() })).rejects.toMatchObject({
    code: "aborted",
  });
});

test("blobs are described by where they first appear", async () => {
  const names = ["HEAD:src/four.txt", "HEAD:two.txt", "HEAD:five.txt"];
  const stray = repo.pipe("stray", "hash-object", "-w", "--stdin");
  const results = await open(repo).describeMany([...names, stray]);
  expect(results.map((result) => result.text ?? result.status)).toEqual([
    ...names.map((name) => repo.git("describe", name)),
    "missing",
  ]);
  expect(repo.ask(["describe", ...names]).stdout).toBe(asLines(results.slice(0, 3).map((result) => result.text)));
  expectSame(repo, "describe HEAD:one.txt");
  expectPinned(repo, ["describe", stray]);
});

test.each([
  "describe --exact-match",
  "describe --exclude v1",
  "describe --match none",
  "describe --match none --no-match --tags --no-tags --abbrev=2 HEAD v1~1 HEAD",
  "describe --long v1 light",
  "describe --all --candidates=2 HEAD~1",
  "describe --always --no-abbrev v1~1",
  "describe HEAD^{tree}",
  "describe --match v[ HEAD",
  "describe --contains v1 nothing HEAD^{tree} HEAD",
  "name-rev v1 HEAD: nothing HEAD~1",
  "name-rev --tags --no-undefined HEAD",
  "name-rev --tags --no-undefined --always HEAD",
])("%s", (args) => void expectSame(repo, args));

test("the options that read the work tree are declined", () => {
  for (const option of ["--dirty", "--broken=x", "--debug"])
    expect(repo.ask(["describe", option])).toMatchObject({
      status: 129,
      stderr: expect.stringMatching(/^oidex: unsupported/),
    });
});

test("only whole ids in lower case are annotated, and other bytes pass through", () => {
  const oid = idOf("HEAD~1");
  const input = `\xff ${oid},${oid}\r\n${oid}0 ${oid.toUpperCase()} ${oid.slice(1)}\nx${oid}\0lost\n${idOf("v1")}`;
  expectPinned(repo, "name-rev --annotate-stdin", { input });
});

test("a tag under another name is warned of, and always has digits", () => {
  const own = released();
  own.git("update-ref", "refs/tags/moved", "v1");
  own.git("tag", "-d", "v1");
  expectSame(own, "describe moved HEAD");
});

test("an open repository sees tags come, move and go, and history grow", () => {
  const own = released();
  const library = open(own);
  const steps = [
    ["tag", "-a", "-m", "two", "v2", "HEAD~1"],
    ["commit", "-q", "--allow-empty", "-m", "six"],
    ["tag", "-f", "-a", "-m", "two", "v2", "HEAD"],
    ["pack-refs", "--all"],
    ["tag", "-d", "v2"],
    ["replace", "--graft", "HEAD", "v1"],
  ];
  for (const step of [["status"], ...steps]) {
    own.git(...step);
    expect(library.describe("HEAD", { match: "v*" })?.text).toBe(own.git("describe", "--match=v*"));
    expect(library.describe("v1~1", { contains: true })?.text).toBe(own.git("describe", "--contains", "v1~1"));
  }
});

test("a missing commit ends the search as it does git's, and is not remembered", () => {
  const own = released();
  const lost = own.git("rev-parse", "HEAD~2");
  const content = `${own.git("cat-file", "commit", lost)}\n`;
  own.git("tag", "-d", "light");
  rmSync(own.loosePath(lost));
  expectSame(own, "describe --always");
  const library = open(own);
  expect(library.describe()).toBeUndefined();
  own.pipe(content, "hash-object", "-t", "commit", "-w", "--stdin");
  expect(library.describe()?.distance).toBe(3);
});

test("a commit is not named through one that is days older than itself, however it is asked for", async () => {
  const own = Repo.init();
  const ids = [0, 10, 1, 11].map((day) => {
    own.time = 1700000000 + day * 86400;
    return own.commit(`day${day}`);
  });
  own.git("tag", "top");
  const options = { contains: true, always: true };
  const alone = ids.map((oid) => own.git("describe", "--contains", "--always", oid));
  expect(alone[1]).toBe(ids[1].slice(0, 7));
  expect((await open(own).describeMany(ids, options)).map((result) => result.text)).toEqual(alone);
});

test("long searches pause, and calls that run meanwhile do not disturb them", async () => {
  const own = tangle("rising", 1, 20, 12000);
  own.git("tag", "-a", "-m", "root", "root", "c0~12000");
  own.git("tag", "near", "c0~3");
  const library = open(own);
  const names = ["c0", "c0~5", "c0~11000"];
  const asked = [{}, { tags: true }, { contains: true, all: true, match: "c0" }];
  const results = await Promise.all(asked.map((options) => library.describeMany(names, options)));
  expect(results.map((list) => list.map((result) => result.distance))).toEqual([
    [12000, 11995, 1000],
    [3, 11995, 1000],
    [0, 5, 11000],
  ]);
});

test("a glob that is read once matches what the general matcher does", () => {
  const random = seeded(1);
  const parts = [
    "a",
    "b",
    "/",
    "*",
    "*",
    "?",
    "[",
    "]",
    "[ab]",
    "[!a]",
    "\\",
    "-",
    "!",
    "[:alpha:]",
    "[[:alpha:]]",
    ":",
  ];
  const text = (from: string[]) =>
    numbered(random.below(6))
      .map(() => random.pick(from))
      .join("");
  for (let round = 0; round < 4000; round++) {
    const pattern = text(parts);
    const names = numbered(30).map(() => text(["a", "a", "b", "/", "]", "[", "-"]));
    const matching = names.filter((name) => matchesGlob(pattern, name));
    expect(names.filter(globTest(pattern)), pattern).toEqual(matching);
    if (!isWellFormed(pattern)) expect(matching, pattern).toEqual([]);
  }
});
