import { readdirSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { generateRepository } from "../../bench/generator/repository.js";
import { craftPack } from "../harness/craft-pack.js";
import { open, thrown } from "../harness/library.js";
import { seeded } from "../harness/random.js";
import { asLines, numbered, Repo } from "../harness/sandbox.js";
import { storyRepo } from "../harness/story.js";

const EVERYTHING = { info: true, disk: true, abbreviate: true } as const;
const FORMAT = "--batch-check=%(objectname) %(objecttype) %(objectsize) %(objectsize:disk)";
const STATUSES = ["found", "missing", "ambiguous", "error"];

/** Each row as git's FORMAT has it, from the columns alone. */
function linesOf({ length, ids, types, sizes, diskSizes }) {
  const digits = (ids.length / length) * 2;
  const hex = Buffer.from(ids).toString("hex");
  return Array.from({ length }, (_, row) => {
    const type = ["none", "commit", "tree", "blob", "tag"][types[row]];
    return `${hex.slice(row * digits, (row + 1) * digits)} ${type} ${sizes[row]} ${diskSizes[row]}`;
  });
}

function resultsOf({ length, at }) {
  return Array.from({ length }, (_, row) => at(row));
}

async function tablesOf(tables) {
  const all = [];
  for await (const table of tables) all.push(table);
  return all;
}

describe.each(["sha1", "sha256"])("with %s", (format) => {
  const repo = Repo.withTwoCommits(`--object-format=${format}`);
  repo.git("tag", "-am", "tag", "v1");
  repo.importBlobs(numbered(600, "a text that is long enough to be stored as a delta, ".repeat(3)));
  repo.git("repack", "-qd");
  repo.importBlobs(numbered(300));
  // Some objects are in two packs. Which pack git reads is left open, so they are too small for deltas.
  const twice = repo.lines("cat-file", "--batch-all-objects", "--batch-check").filter((line) => line.endsWith(" 2"));
  repo.pipe(asLines(twice.map((line) => line.split(" ")[0])), "pack-objects", "-q", ".git/objects/pack/pack");
  repo.commit("three");
  repo.git("replace", "HEAD:one.txt", "HEAD:three.txt");
  const ids = repo.allIds();

  test.each([5, 1000])("a table of up to %i names has git's ids, types, sizes and short ids", async (count) => {
    const names = ["HEAD", "v1", "HEAD:one.txt", "HEAD~1^{tree}", ...ids.map((oid) => oid.slice(0, 12))].slice(
      0,
      count,
    );
    const expected = repo.pipe(asLines(names), "cat-file", FORMAT).split("\n");
    const library = open(repo, { threads: 2 });
    for (const handle of [library, library.snapshot()]) {
      const table = await handle.lookupTable(names, EVERYTHING);
      expect(linesOf(table)).toEqual(expected);
      expect([...table.lengths]).toEqual(names.map((name) => library.abbreviate(name).length));
      expect(table.at(1)).toEqual({
        status: "found",
        ...library.info("v1"),
        diskSize: Number(expected[1].split(" ")[3]),
        abbreviation: repo.git("rev-parse", "--short", "v1"),
      });
    }
  });

  test("allObjects has each object once, as it is stored", async () => {
    const library = open(repo, { config: { "core.abbrev": 4 } });
    const tables = await tablesOf(library.snapshot().allObjects(EVERYTHING));
    expect(tables.flatMap(linesOf).sort()).toEqual(repo.lines("cat-file", "--batch-all-objects", FORMAT));
    for (const { oid, abbreviation } of tables.flatMap(resultsOf)) expect(abbreviation).toBe(library.abbreviate(oid));
  });
});

describe.each([1, 8])("a table of %i times some odd names", (times) => {
  const repo = storyRepo();
  const random = seeded(times);
  const head = repo.git("rev-parse", "HEAD");
  const [twin, damaged] = [head.slice(0, 5) + random.hex(35), random.hex(40)];
  craftPack(repo.path(".git/objects/pack"), "odd", [
    { oid: twin, type: "blob", data: Buffer.from("twin") },
    { oid: damaged, type: "delta", base: random.hex(40), data: Buffer.from("junk") },
    { oid: "f".repeat(40), type: "blob", data: Buffer.alloc(0), claimedSize: 2 ** 33 },
  ]);
  const odd = ["HEAD", "v1", "@:README.md", "@:nope", "nope", "@~99", head.slice(0, 4), head[0], damaged, "ffff", 7];
  const names = new Array(times).fill([...odd, Buffer.from("topic"), "0000000", "@~1"]).flat();

  test.each([
    [{}, "lookupMany", {}],
    [{ hint: "blob" }, "lookupMany", { hint: "blob" }],
    [{ subject: "nothing says this" }, "lookupMany", { subject: "nothing says this" }],
    [{ within: "@~1..@" }, "lookupMany", { within: "@~1..@" }],
    [{ info: true }, "infoMany", {}],
    [{ abbreviate: true }, "abbreviateMany", {}],
    [{ abbreviate: { among: "commit" } }, "abbreviateMany", { among: "commit" }],
    [{ abbreviate: { minLength: 4, avoidRefs: true } }, "abbreviateMany", { minLength: 4, avoidRefs: true }],
    [{ abbreviate: { within: "@~1..@" } }, "abbreviateMany", { within: "@~1..@" }],
  ])("with %j says what %s says", async (options, call, same) => {
    const library = open(repo);
    const table = await library.lookupTable(names, options);
    const expected = await library[call](names, same);
    // An error for a bad name starts with the call's own name.
    for (const { error } of expected) if (error) error.message = error.message.replace(call, "lookupTable");
    expect(resultsOf(table)).toEqual(expected);
    expect([...table.status].map((code) => STATUSES[code])).toEqual(expected.map(({ status }) => status));
    expect(Buffer.from(table.ids).toString("hex")).toBe(expected.map(({ oid }) => oid ?? "0".repeat(40)).join(""));
  });

  test("holds zeros where nothing was found, even a full id that is only to be abbreviated", async () => {
    const library = open(repo);
    const table = await library.lookupTable(names, EVERYTHING);
    expect(new Set(table.status)).toEqual(new Set([0, 1, 2, 3]));
    for (const column of [table.types, table.sizes, table.diskSizes, table.lengths])
      expect(column.filter((value, row) => value !== 0 && table.status[row] !== 0)).toHaveLength(0);
    const absent = await library.lookupTable(new Array(times * 10).fill("1".repeat(40)), { abbreviate: true });
    expect(new Set(absent.status)).toEqual(new Set([1]));
  });
});

test("a table is plain data with only the columns that were asked for, which no later call changes", async () => {
  const repo = Repo.withTwoCommits();
  const library = open(repo);
  const table = await library.lookupTable(new Array(100).fill("HEAD"), { disk: true });
  const copy = structuredClone(table);
  await library.lookupTable(new Array(100).fill("HEAD~1"), EVERYTHING);
  expect(table).toEqual(copy);
  expect(Object.keys(table)).toEqual(["length", "status", "ids", "diskSizes"]);
  expect(table.ids.buffer.byteLength).toBe(2000);
  for (const row of [-1, 100, 0.5]) expect(thrown(() => table.at(row))).toMatchObject({ code: "bad-argument" });
  expect(await library.lookupTable([])).toHaveLength(0);
  expect(await tablesOf(open(Repo.init()).allObjects())).toEqual([]);
  await expect(library.lookupTable("HEAD")).rejects.toMatchObject({ code: "bad-argument" });
  await expect(library.allObjects({ abbreviate: { among: "x" } }).next()).rejects.toMatchObject({
    code: "bad-argument",
  });
});

test("allObjects fails, and does not leave objects out, if an index cannot be read", async () => {
  const repo = Repo.withTwoCommits();
  repo.git("repack", "-qad");
  repo.alter(repo.packFiles(".idx")[0], (bytes) => bytes.subarray(0, 1100));
  await expect(open(repo).allObjects().next()).rejects.toMatchObject({ code: "corrupt" });
});

describe("over more objects than one table holds", () => {
  const repo = Repo.empty();
  generateRepository(repo.dir, { objects: 70_000, packs: 5, loose: 20 });
  const expected = repo.git("cat-file", "--batch-all-objects", "--batch-check=%(objectname) %(objectsize)");

  test("the loop ends when it is aborted, or the repository is closed", async () => {
    const library = open(repo);
    const controller = new AbortController();
    const loops = [library.allObjects({ signal: controller.signal }), library.allObjects()];
    for (const loop of loops) await loop.next();
    controller.abort();
    await expect(loops[0].next()).rejects.toMatchObject({ code: "aborted" });
    await expect(library.lookupTable(["HEAD"], controller)).rejects.toMatchObject({ code: "aborted" });
    library.close();
    await expect(loops[1].next()).rejects.toMatchObject({ code: "closed" });
  });

  test("a repack in the middle of the loop loses and repeats nothing, and the cache is saved at its end", async () => {
    const lines: string[] = [];
    let tables = 0;
    for await (const table of open(repo, { threads: 2 }).allObjects({ info: true })) {
      for (const { oid, size } of resultsOf(table)) lines.push(`${oid} ${size}`);
      if (tables++ === 0) repo.git("repack", "-qadk", "--window=0");
    }
    expect(tables).toBeGreaterThan(1);
    expect(lines.sort().join("\n") === expected).toBe(true);
    expect(readdirSync(`${repo.home}/.cache/oidex`)).toHaveLength(1);
  });
});
