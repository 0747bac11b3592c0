import { createHash } from "node:crypto";
import { readFileSync, writeSync } from "node:fs";
import { deflateSync, inflateSync } from "node:zlib";
import { generateRepository } from "../../bench/generator/repository.js";
import { OidexError, openRepository, type Repository } from "../../src/index.js";
import { limitWindows } from "../../src/kernel/host/files.js";
import { hashObject } from "../harness/collide.js";
import { appendingDelta, craftPack } from "../harness/craft-pack.js";
import { type Random, seeded } from "../harness/random.js";
import { Repo, ROOT, removeScratch } from "../harness/sandbox.js";
import { storyRepo } from "../harness/story.js";
import { tangle } from "../harness/tangle.js";

// One batch of mutants for mutate.ts. It names each on stdout before it runs it, so the last line names a culprit.

const MAX_RESIDENT_BYTES = 2 ** 30;
const MAX_MILLISECONDS = 5000;

interface Target {
  format: string;
  repo: Repo;
  file: string;
  ask: (library: Repository) => (() => unknown)[];
  /** Not even a typed error may come of a change to this file. */
  isOnlyForSpeed?: boolean;
  /** For a format inside a wrapper that would hide most changes: takes it off, and puts it back. */
  unwrap?: (bytes: Buffer) => Buffer;
  wrap?: (bytes: Buffer) => Buffer;
}

function mutate(original: Buffer, random: Random) {
  let bytes = Buffer.from(original);
  for (let changes = random.pick([1, 1, 2, 4]); changes > 0 && bytes.length > 0; changes--) {
    // Headers and footers are small, and hold most of what can mislead a reader.
    const near = random.below(Math.min(bytes.length, 96));
    const at = random.pick([near, bytes.length - 1 - near, random.below(bytes.length), random.below(bytes.length)]);
    const span = Math.min(bytes.length - at, random.pick([1, 2, 4, 8, 20]));
    const kind = random.below(8);
    if (kind < 2) bytes[at] ^= 1 << random.below(8);
    else if (kind === 2) bytes[at] = random.pick([0, 1, 10, 32, 47, 127, 128, 255, random.below(256)]);
    else if (kind === 3) bytes.fill(random.pick([0, 255, 128]), at, at + span);
    else if (kind === 4) bytes.copy(bytes, random.below(bytes.length), at, at + span);
    else if (kind === 5) bytes = bytes.subarray(0, at);
    else
      bytes = Buffer.concat([
        bytes.subarray(0, at + (kind === 6 ? span : 0)),
        bytes.subarray(at + (kind === 6 ? 0 : span)),
      ]);
  }
  return bytes;
}

const naming =
  (...names: string[]) =>
  (library: Repository) =>
    names.map((name) => () => library.resolve(name));

function everyObject(ids: string[]) {
  return (library: Repository) => [
    () => library.infoMany([...ids, ...ids.map((oid) => oid.slice(0, 6))], { hint: "treeish" }),
    () => library.abbreviateMany([...ids, ...ids], { among: "commit" }),
    () => library.lookupTable(ids.slice(0, 10), { disk: true }),
    async () => {
      for await (const table of library.allObjects({ info: true, disk: true, abbreviate: true })) table.at(0);
    },
    ...ids.filter((_, index) => index % 4 === 0).map((oid) => () => library.read(oid)),
    async () => {
      for await (const result of library.readMany(ids.slice(0, 20))) if (result.status === "error") throw result.error;
    },
  ];
}

const history = (library: Repository) => [
  () => library.commits(["HEAD", "^topic"]),
  () => library.commits("octopus"),
  () => library.mergeBase("topic", "with@sign"),
  () => library.isAncestor("light", "HEAD"),
  () => library.resolve("HEAD~4^2"),
];
const everyRef = (library: Repository) => [
  () => library.refs({ pointsAt: "main" }),
  () => library.lookupMany(new Array(64).fill("abcd")),
  ...naming("main", "v1^{}", "many/150", "zzz", "main@{3}", "HEAD@{2001-01-01}", "@{-1}")(library),
];

function packedTargets(): Target[] {
  const repo = storyRepo();
  repo.git(
    "branch",
    "octopus",
    repo.git("commit-tree", "-m", "three parents", "-p", "main", "-p", "topic", "-p", "light", "main:"),
  );
  repo.git("-c", "repack.useDeltaBaseOffset=false", "gc", "-q");
  const ask = everyObject(repo.allIds());
  const copy = (...command: string[]) => {
    const twin = Repo.empty();
    twin.run("cp", ["-a", `${repo.dir}/.`, "."]);
    twin.git(...command);
    return twin;
  };
  const [old, multi, chained] = [
    copy("-c", "pack.indexVersion=1", "repack", "-qadf"),
    copy("multi-pack-index", "write"),
    copy("commit-graph", "write", "--reachable", "--split=replace"),
  ];
  const layers = chained.packFiles(".graph", ".git/objects/info/commit-graphs");
  return [
    { format: "pack", repo, file: repo.packFiles(".pack")[0], ask },
    { format: "pack", repo: old, file: old.packFiles(".pack")[0], ask },
    { format: "pack index", repo, file: repo.packFiles(".idx")[0], ask },
    { format: "pack index", repo: old, file: old.packFiles(".idx")[0], ask },
    { format: "multi-pack index", repo: multi, file: ".git/objects/pack/multi-pack-index", ask },
    { format: "commit-graph", repo, file: ".git/objects/info/commit-graph", ask: history },
    { format: "commit-graph", repo: chained, file: layers[0], ask: history },
    { format: "chain", repo: chained, file: ".git/objects/info/commit-graphs/commit-graph-chain", ask: history },
    { format: "packed refs", repo, file: ".git/packed-refs", ask: everyRef },
  ];
}

function looseTargets(): Target[] {
  const repo = storyRepo();
  const [head, tree, tag, root] = repo.lines("rev-parse", "HEAD~1", "HEAD~1:", "nested", "light");
  repo.write(".git/shallow", `${root}\n`);
  repo.write(".git/info/grafts", `${head} ${root}\n`);
  repo.write(".git/objects/info/alternates", '# others\n"../../../origin.git/objects"\n../../../fork.git/objects\n');
  repo.git("worktree", "add", "-q", "../linked");
  const ask = (library: Repository) => [
    () => library.candidates(head.slice(0, 4)),
    () => library.stream(head).toArray(),
    ...naming("@~1:src/main.c", "@~1:zzz", "nested^{tree}", ":/first", "@~3")(library),
  ];
  const text = (format: string, file: string, ...names: string[]): Target => ({
    format,
    repo,
    file,
    ask: naming(...names),
  });
  return [
    { format: "loose object", repo, file: repo.loosePath(head), ask },
    ...Object.entries({ commit: head, tree, tag }).map(([format, oid]) => ({
      format,
      repo,
      file: repo.loosePath(oid),
      ask,
      unwrap: inflateSync,
      wrap: resized,
    })),
    text("loose ref", ".git/refs/heads/main", "main", "@"),
    text("loose ref", ".git/HEAD", "@", "@{u}"),
    text("reflog", ".git/logs/HEAD", "HEAD@{2}", "@{-2}", "HEAD@{1999-01-01}"),
    text("config", ".git/config", "@{u}", "topic@{push}", "with@sign@{u}"),
    text("shallow and grafts", ".git/shallow", "@~3"),
    text("shallow and grafts", ".git/info/grafts", "@~3"),
    text("alternates", ".git/objects/info/alternates", "abcd", "@~1"),
    { format: "git file", repo: repo.at("../linked"), file: ".git", ask: naming("@") },
  ];
}

/** Puts the true size back into a loose object's header, so that a changed length reaches the parser behind it. */
function resized(bytes: Buffer) {
  const nul = bytes.indexOf(0);
  return deflateSync(
    Buffer.concat([
      Buffer.from(bytes.toString("latin1", 0, nul).replace(/\d+$/, String(bytes.length - nul - 1)), "latin1"),
      bytes.subarray(Math.max(0, nul)),
    ]),
  );
}

function indexTargets(): Target[] {
  const resigned = (bytes: Buffer) => Buffer.concat([bytes, createHash("sha1").update(bytes).digest()]);
  return [["--index-version=2"], ["--index-version=4"], ["--split-index"]].map((options) => {
    const repo = storyRepo();
    repo.git("-c", "splitIndex.maxPercentChange=100", "update-index", ...options);
    repo.git(
      "-c",
      "splitIndex.maxPercentChange=100",
      "update-index",
      "--force-remove",
      "link",
      "--skip-worktree",
      "README.md",
    );
    return {
      format: "index",
      repo,
      file: ".git/index",
      ask: naming(":README.md", ":src/up", ":2:nope"),
      unwrap: (bytes) => bytes.subarray(0, -20),
      wrap: resigned,
    };
  });
}

function deltaTarget(): Target {
  const repo = Repo.init();
  const [base, oid] = [hashObject("blob", "a"), hashObject("blob", "b")];
  const pack = (delta: Buffer) => {
    craftPack(repo.path(".git/objects/pack"), "deltas", [
      { oid: base, type: "blob", data: Buffer.alloc(300) },
      { oid, type: "delta", base: 0, data: delta },
    ]);
    return delta;
  };
  repo.write("delta", pack(appendingDelta(300, "and more")));
  return {
    format: "delta",
    repo,
    file: "delta",
    ask: (library) => [() => library.info(oid), () => library.read(oid)],
    wrap: pack,
  };
}

function reftableTargets(): Target[] {
  const top = Repo.empty();
  top.run("tar", ["-xzf", `${ROOT}/test/fixtures/newer-git.tar.gz`, "--no-same-owner"]);
  const repo = top.at("reftable-sha1");
  const [first, ...others] = readFileSync(repo.path(".git/reftable/tables.list"), "latin1").trim().split("\n");
  return [first, first, others[0], others[others.length - 1], "tables.list"].map((name) => ({
    format: "reftable",
    repo,
    file: `.git/reftable/${name}`,
    ask: everyRef,
  }));
}

/** Here an error is not enough: an altered cache must still give git's answers. */
function cacheTarget(): Target {
  const repo = Repo.empty();
  generateRepository(repo.dir, { objects: 1100 });
  repo.ask(["cache", "build"]);
  const folder = `${repo.home}/.cache/oidex`;
  const ids = repo.allIds();
  const expected = repo.pipe(ids.join("\n"), "cat-file", "--batch-check");
  const ask = (library: Repository) => [
    async () => {
      const lines = (await library.infoMany(ids)).map((info) =>
        info.status === "found" ? `${info.oid} ${info.type} ${info.size}` : "",
      );
      if (lines.join("\n") !== expected) throw new Error("an altered cache changed an answer");
    },
  ];
  const [file] = repo.packFiles("", folder).filter((path) => !readFileSync(path).includes("OIDEXCOM"));
  return { format: "cache", repo, file, ask, isOnlyForSpeed: true };
}

/** The saved commit table, which is likewise never believed. */
function savedCommitsTarget(): Target {
  const repo = tangle("skewed", 1, 30, 600);
  repo.ask(["cache", "build"]);
  const files = repo.packFiles("", `${repo.home}/.cache/oidex`);
  const [file] = files.filter((path) => readFileSync(path).includes("OIDEXCOM"));
  const expected = repo.git("rev-list", "c29");
  const trees = repo.git("log", "--format=%T", "c29");
  const ask = (library: Repository) => [
    async () => {
      const commits = library.commits("c29");
      const found = await library.lookupMany(commits.map((oid) => `${oid}^{tree}`));
      if (
        commits.join("\n") !== expected ||
        found.map((tree) => tree.status === "found" && tree.oid).join("\n") !== trees
      )
        throw new Error("an altered commit table changed an answer");
    },
  ];
  return { format: "saved commits", repo, file, ask, isOnlyForSpeed: true };
}

/** A reverse index could mislead about sizes on disk, so it is not read. */
function reverseIndexTarget(): Target {
  const repo = storyRepo();
  repo.git("-c", "pack.writeReverseIndex=true", "gc", "-q");
  const expected = repo.git("cat-file", "--batch-all-objects", "--batch-check=%(objectsize:disk)");
  const ids = repo.allIds();
  const ask = (library: Repository) => [
    async () => {
      if ((await library.lookupTable(ids, { disk: true })).diskSizes.join("\n") !== expected)
        throw new Error("an altered reverse index changed an answer");
    },
  ];
  return { format: "reverse index", repo, file: repo.packFiles(".rev")[0], ask, isOnlyForSpeed: true };
}

const [seed, count] = process.argv.slice(2).map(Number);
if (process.argv[4] === "javascript") await import("../kernel/as-javascript.js");
const random = seeded(seed);
const targets = [
  ...packedTargets(),
  ...looseTargets(),
  ...indexTargets(),
  deltaTarget(),
  ...reftableTargets(),
  cacheTarget(),
  savedCommitsTarget(),
  reverseIndexTarget(),
];
const counts: Record<string, number> = { refused: 0 };

for (let mutant = 0; mutant < count; mutant++) {
  const {
    format,
    repo,
    file,
    ask,
    isOnlyForSpeed,
    unwrap = (bytes) => bytes,
    wrap = (bytes) => bytes,
  } = targets[mutant % targets.length];
  writeSync(1, `${mutant} ${format}\n`);
  const original = readFileSync(repo.path(file));
  repo.alter(file, () => wrap(mutate(unwrap(original), random)));
  const started = performance.now();
  let isRefused = false;
  const attempt = async <T>(call: () => T) => {
    try {
      return await call();
    } catch (error) {
      if (!(error instanceof OidexError) || isOnlyForSpeed) throw error;
      isRefused ||= error.code !== "missing";
      return undefined;
    }
  };
  // With no room for windows, even these small files are read a page at a time.
  limitWindows(random.pick([0, undefined]));
  const env = { ...repo.env, OIDEX_MMAP: random.pick(["on", "off"]) };
  const library = await attempt(() => openRepository(repo.dir, { threads: 1, env, onWarning: () => {} }));
  for (const question of library ? ask(library) : []) await attempt(question);
  library?.close();
  if (performance.now() - started > MAX_MILLISECONDS) throw new Error("the mutant took too long");
  if (process.memoryUsage.rss() > MAX_RESIDENT_BYTES) throw new Error("the mutant took too much memory");
  repo.alter(file, () => original);
  counts[format] = (counts[format] ?? 0) + 1;
  counts.refused += isRefused ? 1 : 0;
}
removeScratch();
writeSync(1, `${JSON.stringify(counts)}\n`);
