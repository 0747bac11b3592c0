import { expect, test } from "vitest";
import { open, thrown } from "../harness/library.js";
import { seeded } from "../harness/random.js";
import { asLines, Repo } from "../harness/sandbox.js";
import { tangle } from "../harness/tangle.js";

const repo = tangle("rising", 1, 70, 400);

function shortest(oid: string, others: string[]) {
  let length = 1;
  while (others.some((other) => other !== oid && other.startsWith(oid.slice(0, length)))) length++;
  return oid.slice(0, length);
}

test("each id is the shortest among the commits of a random range, and resolves back", async () => {
  const library = open(repo);
  const random = seeded(1);
  for (let round = 0; round < 30; round++) {
    const [from, to] = [`c${random.below(70)}`, `c${random.below(70)}`];
    const within = random.pick([[`${from}..${to}`], [`${from}...${to}`], [to], [to, from, "^c0"], [`${to}^!`]]);
    const ids = repo.lines("rev-list", ...within);
    const short = ids.map((oid) => shortest(oid, ids));
    expect((await library.abbreviateMany(ids, { within })).map((result) => result.abbreviation)).toEqual(short);
    expect((await library.lookupMany(short, { within })).map((result) => result.oid)).toEqual(ids);
    expect(ids.slice(0, 9).map((oid) => library.abbreviate(oid, { within }))).toEqual(short.slice(0, 9));
    expect(short.slice(0, 9).map((text) => library.resolve(text.toUpperCase(), { within }))).toEqual(ids.slice(0, 9));
  }
});

test("any other object keeps its usual abbreviation, and that resolves back too", async () => {
  const library = open(repo);
  const within = "c60..c69";
  const inside = repo.lines("rev-list", within);
  const outside = repo.allIds().filter((oid) => !inside.includes(oid));
  const results = await library.abbreviateMany(outside, { within });
  expect(results).toEqual(await library.abbreviateMany(outside));
  const back = await library.lookupMany(
    results.map((result) => result.abbreviation),
    { within },
  );
  expect(back.map((result) => result.oid)).toEqual(outside);
  expect(library.abbreviate("c69", { within, minLength: 3 })).toBe(inside[0].slice(0, 3));
});

test("a prefix may start a longer name", async () => {
  const library = open(repo);
  const within = "c60..c69";
  const suffixes = ["~1", "^", "^{tree}", ":d/b", "~2:a"];
  const names = suffixes.map((suffix) => library.abbreviate("c69", { within }) + suffix);
  const ids = repo.lines("rev-parse", ...suffixes.map((suffix) => `c69${suffix}`));
  expect(names.map((name) => library.resolve(name, { within }))).toEqual(ids);
  const many = await library.lookupMany(new Array(20).fill(names).flat(), { within });
  expect(many.slice(-5).map((result) => result.oid)).toEqual(ids);
});

test("a tie in the range is ambiguous between its commits", async () => {
  const library = open(repo);
  const rivals = repo
    .lines("rev-list", "c69")
    .filter((oid) => oid.startsWith("a"))
    .sort();
  const tie = { status: "ambiguous", prefix: "a", candidates: rivals.map((oid) => ({ oid, type: "commit" })) };
  expect(await library.lookupMany(["a", "a~1", "z", 7], { within: "c69" })).toMatchObject([
    tie,
    tie,
    { status: "missing" },
    { status: "error" },
  ]);
  expect(thrown(() => library.resolve("a", { within: "c69" }))).toMatchObject({ code: "ambiguous" });
});

test("the range wins over a branch, which avoidRefs steps round, and it follows its ends", () => {
  const own = Repo.withTwoCommits();
  const library = open(own);
  const [two, one] = own.lines("rev-list", "HEAD");
  const within = "HEAD^!";
  own.git("branch", two[0], one);
  expect(library.resolve(two[0], { within })).toBe(two);
  expect(library.abbreviate("HEAD", { within, avoidRefs: true })).toBe(two.slice(0, 2));
  const three = own.commit("three");
  expect(library.abbreviate("HEAD", { within })).toBe(three[0]);
  expect(library.abbreviate(two, { within })).toBe(two.slice(0, 7));
});

test("a bad range is a typed error, and so is a call that takes none", async () => {
  const library = open(repo);
  expect(thrown(() => library.abbreviate("c1", { within: "nothing..c1" }))).toMatchObject({
    code: "missing",
    input: "nothing",
  });
  for (const within of [7, [], "c1:a"])
    expect(thrown(() => library.resolve("c1", { within }))).toMatchObject({ code: "bad-argument" });
  expect(thrown(() => library.info("c1", { within: "c1" }))).toMatchObject({ code: "bad-argument" });
  await expect(library.lookupMany([], { within: "nothing" })).rejects.toMatchObject({ code: "missing" });
});

test("the commands take a range too", () => {
  const range = ["--within=c69", "--within", "^c0~300"];
  const ids = repo.lines("rev-list", "c69", "^c0~300");
  const short = ids.map((oid) => shortest(oid, ids));
  expect(repo.ask(["abbrev", "--stdin", ...range], { input: asLines(ids) }).stdout).toBe(asLines(short));
  expect(
    repo.ask(["resolve", "--stdin", ...range, `${short[0]}:a`], { input: asLines([...short, "a"]) }),
  ).toMatchObject({
    status: 1,
    stdout: asLines([repo.git("rev-parse", `${ids[0]}:a`), ...ids, "a ambiguous"]),
  });
  expect(repo.ask(["abbrev", "--within=nothing", "c1"])).toMatchObject({ status: 128, stdout: "" });
});
