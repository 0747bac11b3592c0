import { execFileSync, spawnSync } from "node:child_process";
import { hash } from "node:crypto";
import { existsSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { deflateSync, inflateSync } from "node:zlib";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { parseArguments } from "../../bench/generator/arguments.js";
import { deflate } from "../../bench/generator/deflate.js";
import type { GenerateOptions } from "../../bench/generator/options.js";
import { encodePackIndex } from "../../bench/generator/pack-index.js";
import { generateRepository } from "../../bench/generator/repository.js";

const GIT = process.env.REF_GIT || "git";
const OBJECTS = 4000;
const scratch = mkdtempSync(join(tmpdir(), "oidex-generator-"));
let plain: string;

beforeAll(() => {
  plain = generate({});
});
afterAll(() => rmSync(scratch, { recursive: true, force: true }));

function emptyDirectory(): string {
  return mkdtempSync(join(scratch, "repo-"));
}

function generate(options: Partial<GenerateOptions>): string {
  const dir = emptyDirectory();
  generateRepository(dir, { objects: OBJECTS, ...options });
  return dir;
}

function git(repo: string, ...args: string[]): string[] {
  const output = execFileSync(GIT, [`--git-dir=${repo}`, ...args], { encoding: "utf8", maxBuffer: 1 << 26 });
  return output.split("\n").filter((line) => line !== "");
}

function allObjects(repo: string): string[] {
  return git(repo, "cat-file", "--batch-all-objects", "--batch-check");
}

function packIndexes(repo: string): string[] {
  const dir = join(repo, "objects", "pack");
  return readdirSync(dir).flatMap((name) => (name.endsWith(".idx") ? [join(dir, name)] : []));
}

describe.each<Partial<GenerateOptions>>([
  {},
  { packs: 7 },
  { packs: 7, midx: true },
  { loose: 300 },
  { refs: 500 },
  { packs: 3, midx: true, loose: 101, refs: 50 },
])("the shape %j", (shape) => {
  const { packs = 1, loose = 0, refs = 4, midx = false } = shape;
  let repo: string;
  beforeAll(() => {
    repo = generate(shape);
  });

  test("passes fsck with nothing dangling, and verify-pack", () => {
    const fsck = spawnSync(GIT, [`--git-dir=${repo}`, "fsck", "--full", "--strict"], { encoding: "utf8" });
    expect(fsck).toMatchObject({ status: 0, stdout: "", stderr: "" });
    expect(git(repo, "verify-pack", ...packIndexes(repo))).toEqual([]);
  });

  test("has the counts that were asked for", () => {
    expect(git(repo, "count-objects", "-v")).toEqual(
      expect.arrayContaining([`count: ${loose}`, `in-pack: ${OBJECTS - loose}`, `packs: ${packs}`, "garbage: 0"]),
    );
    expect(git(repo, "for-each-ref")).toHaveLength(refs);
    expect(existsSync(join(repo, "objects", "pack", "multi-pack-index"))).toBe(midx);
  });

  test("holds the same objects as every other shape", () => {
    expect(allObjects(repo)).toEqual(allObjects(plain));
  });
});

test.each([
  [500, 500],
  [501, 501],
  [777, 777],
  // With this seed, the only new file of one commit draws a name that is taken.
  [2000, 63],
])("%i objects are distinct, and all but the tags are reachable from HEAD", (objects, seed) => {
  const repo = generate({ objects, seed });
  expect(allObjects(repo)).toHaveLength(objects);
  expect(git(repo, "rev-list", "--objects", "HEAD")).toHaveLength(objects - 3);
});

test("a seed always gives the same HEAD, and another seed does not", () => {
  const head = git(plain, "rev-parse", "HEAD");
  expect(git(generate({ seed: 1 }), "rev-parse", "HEAD")).toEqual(head);
  expect(git(generate({ seed: 2 }), "rev-parse", "HEAD")).not.toEqual(head);
});

test("about one object in eight is a commit, some are merges, and dates increase", () => {
  const dates = git(plain, "log", "--format=%ct", "--date-order").map(Number);
  expect(dates.length / OBJECTS).toBeGreaterThan(0.1);
  expect(dates.length / OBJECTS).toBeLessThan(0.15);
  expect(dates).toEqual([...new Set(dates)].sort((a, b) => b - a));
  expect(git(plain, "rev-list", "--merges", "HEAD").length).toBeGreaterThan(10);
});

test.each(["tree", "blob"])("most %ss are deltas, in chains up to 50 deep", (type) => {
  const rows = git(plain, "verify-pack", "-v", ...packIndexes(plain)).map((line) => line.split(/ +/));
  const depths = rows.filter((row) => row[1] === type).map((row) => Number(row[5] ?? 0));
  expect(depths.filter((depth) => depth > 0).length).toBeGreaterThan(depths.length / 2);
  expect(Math.max(...depths)).toBeGreaterThan(10);
  expect(Math.max(...depths)).toBeLessThanOrEqual(50);
});

test("the loose objects are the newest", () => {
  const repo = generate({ loose: 1 });
  const [head] = git(repo, "rev-parse", "HEAD");
  expect(existsSync(join(repo, "objects", head.slice(0, 2), head.slice(2)))).toBe(true);
});

test("packed-refs is sorted and peels each annotated tag", () => {
  const repo = generate({ refs: 500 });
  const format = "%(objectname) %(refname)%(if)%(*objectname)%(then)%0a^%(*objectname)%(end)";
  const records = git(repo, "for-each-ref", "--sort=refname", `--format=${format}`);
  expect(records.filter((line) => line.startsWith("^"))).toHaveLength(3);
  expect(readFileSync(join(repo, "packed-refs"), "utf8")).toBe(
    `# pack-refs with: peeled fully-peeled sorted \n${records.join("\n")}\n`,
  );
});

test("an index holds offsets past 2 GiB and orders ids with a long common prefix", () => {
  const offsets = [12, 2 ** 31 - 1, 2 ** 31, 2 ** 32 + 5];
  const ids = [4, 3, 2, 1].map((last) => `${"a".repeat(39)}${last}`);
  const entries = { ids: Buffer.from(ids.join(""), "hex"), crcs: new Uint32Array(4) };
  const input = encodePackIndex({ ...entries, offsets: Float64Array.from(offsets) }, Buffer.alloc(20));
  const shown = execFileSync(GIT, [`--git-dir=${plain}`, "show-index"], { input, encoding: "utf8" });
  const expected = ids.map((id, i) => `${offsets[i]} ${id} (00000000)\n`);
  expect(shown).toBe(expected.reverse().join(""));
});

test("a short input deflates to a stream that zlib reads back and hardly beats", () => {
  for (let i = 0; i < 650; i++) {
    const data = hash("sha512", String(i), "buffer").subarray(0, i % 65);
    expect(inflateSync(deflate(data))).toEqual(data);
    expect(deflate(data).length).toBeLessThanOrEqual(deflateSync(data).length + 1);
  }
});

test.each([
  [[], "--objects is required"],
  [["--objects=1e6"], "expected --objects=<whole number>"],
  [["--objects", "--midx"], "expected --objects=<whole number>"],
  [["--objects=10"], "--objects must be a whole number from 500"],
  [["--objects=500", "--pack=2"], "unknown option '--pack=2'"],
  [["--objects=500", "--packs=0"], "--packs must be"],
  [["--objects=500", "--loose=500"], "--loose must be"],
  [["--objects=500", "--refs=2"], "each annotated tag need a ref"],
  [["--objects=500", "other"], "exactly one directory"],
])("the arguments %j are refused before anything is written", (args, message) => {
  const target = emptyDirectory();
  expect(() => {
    const { dir, options } = parseArguments([target, ...args]);
    generateRepository(dir, options);
  }).toThrow(message);
  expect(readdirSync(target)).toEqual([]);
});

test("a directory with anything in it is left alone", () => {
  const dir = emptyDirectory();
  writeFileSync(join(dir, "notes"), "");
  expect(() => generateRepository(dir, { objects: OBJECTS })).toThrow("is not empty");
  expect(readdirSync(dir)).toEqual(["notes"]);
});
