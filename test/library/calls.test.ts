import { expect, test } from "vitest";
import * as oidex from "../../src/index.js";
import { fromText, toText } from "../../src/text.js";
import { open, thrown } from "../harness/library.js";
import { seeded } from "../harness/random.js";
import { numbered, Repo } from "../harness/sandbox.js";

const repo = Repo.withTwoCommits();
repo.importBlobs(numbered(200));

test("the exports are few, since each has to keep working", () => {
  expect(Object.keys(oidex).sort()).toEqual([
    "AmbiguousError",
    "CorruptError",
    "LimitError",
    "MissingError",
    "OidexError",
    "fileDates",
    "openRepository",
  ]);
});

test("bulk calls give what single calls give, in input order, from any iterable", async () => {
  const library = open(repo, { threads: 2 });
  const names = seeded(1).shuffled([
    ...repo.allIds().flatMap((oid) => [oid, Buffer.from(oid.slice(0, 10))]),
    "HEAD~1",
    "HEAD:two.txt",
  ]);
  expect(await library.lookupMany(new Set(names))).toEqual(names.map((name) => library.lookup(name)));
  expect(await library.infoMany(names.values())).toEqual(
    names.map((name) => ({ status: "found", ...library.info(name) })),
  );
  expect(await library.abbreviateMany(names, { minLength: 4 })).toEqual(
    names.map((name) => ({
      status: "found",
      oid: library.resolve(name),
      abbreviation: library.abbreviate(name, { minLength: 4 }),
    })),
  );
  expect(await library.lookupMany([])).toEqual([]);
});

test("a full id is found only if its object exists, but can be abbreviated either way", async () => {
  const library = open(repo);
  const absent = new Array(100).fill("1".repeat(40));
  expect([library.lookup(absent[0]), (await library.lookupMany(absent))[99]]).toEqual([
    { status: "missing" },
    { status: "missing" },
  ]);
  expect(library.abbreviate(absent[0])).toBe(repo.git("rev-parse", "--short", absent[0]));
});

test("text that only looks like hex in its low bytes is no id", async () => {
  const oid = repo.git("rev-parse", "HEAD");
  const lookalike = String.fromCharCode(0x100 + oid.charCodeAt(0)) + oid.slice(1);
  expect((await open(repo).lookupMany(new Array(100).fill(lookalike)))[99].status).toBe("missing");
});

test("warnings go to onWarning, before the call returns", () => {
  const own = Repo.withTwoCommits();
  own.git("tag", "main");
  const warnings: string[] = [];
  open(own, { onWarning: (message) => warnings.push(message) }).resolve("main");
  expect(warnings).toEqual(["refname 'main' is ambiguous."]);
});

test("a wrong argument is a typed error", async () => {
  const library = open(repo);
  const calls = [
    () => library.resolve(7),
    () => library.resolve("HEAD", { hint: "tag" }),
    () => library.abbreviate("HEAD", { minLength: 1.5 }),
    () => library.candidates("abc"),
    () => open(repo, { threads: 0 }),
    () => open(repo, { cache: 1 }),
    () => open(repo, { env: { GIT_DIR: 1 } }),
    () => open(repo, { onWarning: true }),
  ];
  for (const call of calls) expect(thrown(call)).toMatchObject({ code: "bad-argument" });
  expect(thrown(calls[0])).toBeInstanceOf(oidex.OidexError);
  await expect(library.lookupMany("HEAD")).rejects.toMatchObject({ code: "bad-argument" });
});

test("the bytes that read returns are the caller's own", () => {
  const library = open(repo, { env: { OIDEX_MMAP: "on" } });
  const oid = repo.pipe("17", "hash-object", "--stdin");
  library.read(oid).data.fill(0);
  const { data } = library.read(oid);
  library.close();
  expect(data.toString()).toBe("17");
});

test("any bytes survive the trip through text, and UTF-8 comes out as itself", () => {
  const random = seeded(1);
  for (let round = 0; round < 3000; round++) {
    const bytes = String.fromCharCode(
      ...numbered(random.below(8)).map(() =>
        random.pick([65, 0x80, 0xa0, 0xb2, 0xbf, 0xc2, 0xe0, 0xed, 0xf0, 0xf4, 0x90, 0xff]),
      ),
    );
    expect(fromText(toText(bytes))).toBe(bytes);
  }
  expect(toText(Buffer.from("é💀\ufeff").toString("latin1"))).toBe("é💀\ufeff");
});
