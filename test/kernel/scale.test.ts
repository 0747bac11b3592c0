import { createHash } from "node:crypto";
import { readdirSync, symlinkSync } from "node:fs";
import { afterEach, describe, expect, test } from "vitest";
import { generateRepository } from "../../bench/generator/repository.js";
import { limitWindows } from "../../src/kernel/host/files.js";
import { appendingDelta, type CraftedEntry, craftPack } from "../harness/craft-pack.js";
import { open } from "../harness/library.js";
import { seeded } from "../harness/random.js";
import { asLines, Repo } from "../harness/sandbox.js";

// Files that do not fit the kernel's memory, played out with a small budget for windows.

afterEach(() => limitWindows(undefined));

const FORMAT = "--batch-check=%(objectname) %(objecttype) %(objectsize) %(objectsize:disk)";
const WAYS = [
  ["on", 1],
  ["on", 2],
  ["off", 2],
] as const;

function linesOf({ length, at }) {
  return Array.from({ length }, (_, row) => at(row)).map((row) => `${row.oid} ${row.type} ${row.size} ${row.diskSize}`);
}

/** What `git cat-file --batch` prints. */
async function contentsOf(library, names: string[]) {
  let text = "";
  for await (const { oid, type, size, data } of library.readMany(names))
    text += `${oid} ${type} ${size}\n${data.toString("latin1")}\n`;
  return text;
}

describe.skipIf(process.platform === "win32")("a pack of over 4 GiB", () => {
  const repo = Repo.init();
  const random = seeded(1);
  // One chain runs through the pack, with entries across the window's end and each power of two that could wrap round.
  const places = [
    12,
    2 ** 19 - 2 ** 16 - 900,
    2 ** 19 - 900,
    2 ** 31 - 900,
    2 ** 32 - 900,
    2 ** 32 + 2 ** 20,
    2 ** 33 + 12,
  ];
  let text = random.hex(300);
  const entries = Array.from({ length: places.length * 40 }, (_, index): CraftedEntry => {
    const added = index === 0 ? "" : random.hex(20);
    const data = index === 0 ? Buffer.from(text) : appendingDelta(text.length, added);
    text += added;
    const oid = createHash("sha1").update(`blob ${text.length}\0${text}`).digest("hex");
    const offset = index % 40 === 0 ? places[index / 40] : undefined;
    return { oid, data, offset, ...(index === 0 ? { type: "blob" } : { type: "delta", base: index - 1 }) };
  });
  craftPack(repo.path(".git/objects/pack"), "large", entries);
  const ids = random.shuffled(entries.map(({ oid }) => oid));
  const expected = repo.pipe(asLines(ids), "cat-file", FORMAT).split("\n");
  const contents = `${repo.pipe(asLines(ids), "cat-file", "--batch")}\n`;

  test.each([...WAYS.map((way) => [...way, 600_000]), ["on", 2, undefined]])(
    "gives git's answers with mapping %s, %i threads and %s bytes for windows",
    async (OIDEX_MMAP, threads, limit) => {
      limitWindows(limit);
      const library = open(repo, { threads, env: { OIDEX_MMAP } });
      expect(linesOf(await library.lookupTable(ids, { info: true, disk: true }))).toEqual(expected);
      expect((await contentsOf(library, ids)) === contents).toBe(true);
      expect(library.read(entries[entries.length - 1].oid).data.toString()).toBe(text);
    },
  );
});

describe.each([
  ["indexes that together exceed the budget", 3, 200_000],
  ["200 packs, of which few fit the budget", 200, 100_000],
])("%s", (_, packs, limit) => {
  const repo = Repo.empty();
  generateRepository(repo.dir, { objects: 12_000, packs });
  const all = repo.lines("cat-file", "--batch-all-objects", FORMAT);
  const lines = seeded(packs).shuffled(all).slice(0, 1500);
  const ids = lines.map((line) => line.slice(0, 40));
  const short = ids.slice(0, 20).map((oid) => repo.git("rev-parse", "--short=4", oid));
  const contents = `${repo.pipe(asLines(ids.slice(0, 300)), "cat-file", "--batch")}\n`;

  test.each(WAYS)("give git's answers with mapping %s and %i threads", async (OIDEX_MMAP, threads) => {
    limitWindows(limit);
    const library = open(repo, { threads, cache: false, env: { OIDEX_MMAP } });
    const prefixes = ids.map((oid) => oid.slice(0, 10));
    const table = await library.lookupTable(prefixes, { info: true, disk: true, abbreviate: { minLength: 4 } });
    expect(linesOf(table)).toEqual(lines);
    expect(short.map((_, row) => table.at(row).abbreviation)).toEqual(short);
    expect(short.map((prefix) => library.resolve(prefix))).toEqual(ids.slice(0, 20));
    expect((await contentsOf(library, ids.slice(0, 300))) === contents).toBe(true);
    const listed: string[] = [];
    for await (const part of library.allObjects({ info: true, disk: true })) listed.push(...linesOf(part));
    expect(listed.sort().join() === all.join()).toBe(true);
  });
});

describe.skipIf(process.platform !== "linux")("200 repositories in one thread", () => {
  const first = Repo.init("--bare");
  const random = seeded(200);
  const ids = Array.from({ length: 64 }, () => random.hex(40));
  const filler = Buffer.from(random.hex(140_000), "hex");
  // Every pack has the same ids at the same offsets, so that bytes from the wrong one would pass every check.
  const repos = Array.from({ length: 200 }, (_, number) => {
    const repo = first.at(`../${number}.git`);
    const entries = ids.map((oid, index): CraftedEntry => {
      const data = index === 0 ? filler : Buffer.from(`${number} ${index}`);
      return { oid, type: "blob", data, offset: index === 0 ? 12 : 80_000 + index * 100 };
    });
    craftPack(repo.path("objects/pack"), "same", entries);
    for (const name of ["HEAD", "config", "refs"]) symlinkSync(first.path(name), repo.path(name));
    repo.alter("HEAD", (bytes) => bytes);
    return repo;
  });

  test.each(["on", "off"])("each give their own bytes with mapping %s, through few descriptors", async (OIDEX_MMAP) => {
    limitWindows(1_000_000);
    const descriptors = () => readdirSync("/proc/self/fd").length;
    const before = descriptors();
    const libraries = repos.map((repo) => open(repo, { threads: 1, env: { OIDEX_MMAP, OIDEX_WATCH: "off" } }));
    for (let turn = 0; turn < 2000; turn++) {
      const [number, index] = [random.below(200), 1 + random.below(63)];
      const text = libraries[number].read(ids[index].slice(0, 10)).data.toString();
      if (text !== `${number} ${index}`) expect.fail(`${text} came for ${number} ${index}`);
    }
    const tables = await Promise.all(libraries.map((library) => library.lookupTable(ids, { info: true })));
    expect(tables.map(({ sizes }) => sizes[63])).toEqual(repos.map((_, number) => `${number} 63`.length));
    expect(descriptors() - before).toBeLessThan(40);
    for (const library of libraries) library.close();
    expect(descriptors()).toBeLessThanOrEqual(before);
  });
});
