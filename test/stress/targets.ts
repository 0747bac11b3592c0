import { createHash } from "node:crypto";
import { readFileSync } from "node:fs";
import { deflateSync, inflateSync } from "node:zlib";
import { generateRepository } from "../../bench/generator/repository.js";
import { hashObject } from "../harness/collide.js";
import { appendingDelta, craftPack } from "../harness/craft-pack.js";
import { type Random, seeded } from "../harness/random.js";
import { IS_REFERENCE_GIT, numbered, Repo, ROOT } from "../harness/sandbox.js";
import { storyRepo } from "../harness/story.js";
import { tangle } from "../harness/tangle.js";
import {
  commits,
  contents,
  everyObject,
  everyRef,
  history,
  info,
  log,
  mergeBase,
  naming,
  type Question,
  single,
} from "./questions.js";

/** As far as the committer's date, whether or not the commit is compressed. */
const FIRST_LINES_BYTES = 200;

/** A file to damage, and the questions that read it. */
export interface Target {
  format: string;
  repo: Repo;
  file: string;
  ask: Question[];
  /** Not even a typed error may come of a change to this file. */
  isOnlyForSpeed?: boolean;
  /** The git at hand may be too old to read this format, and then its refusals mean nothing. */
  isUnknownToGit?: boolean;
  /** Takes the place of changes that may land anywhere in the file. */
  damage?: (bytes: Buffer, random: Random) => Buffer;
  /** For a format inside a wrapper that would hide most changes: takes it off, and puts it back. */
  unwrap?: (bytes: Buffer) => Buffer;
  wrap?: (bytes: Buffer) => Buffer;
}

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

/** A walk needs only the first lines of a commit, and the checksum that guards them lies kilobytes further on. */
function longCommitTargets(): Target[] {
  const random = seeded(1);
  return ["0", "9"].map((compression) => {
    const repo = Repo.init();
    const commit = (...parents: string[]) => {
      repo.time += 1000;
      return repo.pipe(random.hex(5000), "commit-tree", ...parents.flatMap((oid) => ["-p", oid]), tree);
    };
    const tree = repo.git("mktree");
    const line = [commit()];
    while (line.length < 8) line.unshift(commit(line[0]));
    repo.git("update-ref", "refs/heads/main", line[0]);
    repo.git("update-ref", "refs/heads/side", commit(line[6]));
    repo.git("-c", `pack.compression=${compression}`, "repack", "-qadF", "--window=0");
    const offsets = repo
      .pipe(readFileSync(repo.packFiles(".idx")[0]), "show-index")
      .split("\n")
      .filter((entry) => !entry.includes(tree))
      .map((entry) => Number.parseInt(entry, 10));
    return {
      format: "long commit",
      repo,
      file: repo.packFiles(".pack")[0],
      ask: [...naming(...numbered(line.length, "HEAD~")), commits("HEAD"), mergeBase("HEAD", "side"), log("HEAD")],
      damage: (original, random) => {
        const bytes = Buffer.from(original);
        bytes[random.pick(offsets) + random.below(FIRST_LINES_BYTES)] ^= 1 << random.below(8);
        return bytes;
      },
    };
  });
}

function looseTargets(): Target[] {
  const repo = storyRepo();
  const [head, tree, tag, root] = repo.lines("rev-parse", "HEAD~1", "HEAD~1:", "nested", "light");
  repo.write(".git/shallow", `${root}\n`);
  repo.write(".git/info/grafts", `${head} ${root}\n`);
  repo.write(".git/objects/info/alternates", '# others\n"../../../origin.git/objects"\n../../../fork.git/objects\n');
  repo.git("worktree", "add", "-q", "../linked");
  const ask = [
    single((library) => library.candidates(head.slice(0, 4)), "rev-parse", `--disambiguate=${head.slice(0, 4)}`),
    contents(head, async (library) => Buffer.concat(await library.stream(head).toArray())),
    ...naming("@~1:src/main.c", "@~1:zzz", "nested^{tree}", ":/first", "@~3"),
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
    ask: [info(oid), contents(oid)],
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
    isUnknownToGit: !IS_REFERENCE_GIT,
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
  const ask = [
    single(async (library) => {
      const lines = (await library.infoMany(ids)).map((info) =>
        info.status === "found" ? `${info.oid} ${info.type} ${info.size}` : "",
      );
      if (lines.join("\n") !== expected) throw new Error("an altered cache changed an answer");
    }),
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
  const ask = [
    single(async (library) => {
      const commits = library.commits("c29");
      const found = await library.lookupMany(commits.map((oid) => `${oid}^{tree}`));
      if (
        commits.join("\n") !== expected ||
        found.map((tree) => tree.status === "found" && tree.oid).join("\n") !== trees
      )
        throw new Error("an altered commit table changed an answer");
    }),
  ];
  return { format: "saved commits", repo, file, ask, isOnlyForSpeed: true };
}

/** A reverse index could mislead about sizes on disk, so no answer comes from it. */
function reverseIndexTarget(): Target {
  const repo = storyRepo();
  repo.git("-c", "pack.writeReverseIndex=true", "gc", "-q");
  const expected = repo.git("cat-file", "--batch-all-objects", "--batch-check=%(objectsize:disk)");
  const ids = repo.allIds();
  const ask = [
    single(async (library) => {
      if ((await library.lookupTable(ids, { disk: true })).diskSizes.join("\n") !== expected)
        throw new Error("an altered reverse index changed an answer");
    }),
  ];
  return { format: "reverse index", repo, file: repo.packFiles(".rev")[0], ask, isOnlyForSpeed: true };
}

export function allTargets(): Target[] {
  return [
    ...packedTargets(),
    ...longCommitTargets(),
    ...looseTargets(),
    ...indexTargets(),
    deltaTarget(),
    ...reftableTargets(),
    cacheTarget(),
    savedCommitsTarget(),
    reverseIndexTarget(),
  ];
}
