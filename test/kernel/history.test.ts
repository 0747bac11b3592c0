import { chmodSync, readFileSync, writeFileSync } from "node:fs";
import { expect, test } from "vitest";
import type { Repository } from "../../src/index.js";
import { open, thrown } from "../harness/library.js";
import { numbered, Repo } from "../harness/sandbox.js";
import { tangle } from "../harness/tangle.js";

async function logOf(library: Repository, tip: string) {
  const lines: string[] = [];
  for await (const { oid, tree, parents, committer, subject } of library.log(tip))
    lines.push([oid, tree, ...parents, committer.time, subject].join(" "));
  return lines;
}

function gitsLog(repo: Repo, tip: string) {
  return repo.lines("log", "--format=%H %T %P %ct %s", tip).map((line) => line.replace("  ", " "));
}

test("each loop over history gives git's answers, from packs, under overlays and from a commit-graph", async () => {
  const repo = tangle("skewed", 11, 70, 3000);
  for (const n of [5, 18, 33, 41]) repo.git("tag", `v${n}`, `c${n}`);
  const tips = ["c69", "c66", "c57", "c44"];
  const steps = {
    packs: () => repo.git("repack", "-qad"),
    "a replacement": () => repo.git("replace", "c60", "c52"),
    "a commit-graph": () => {
      repo.git("replace", "-d", "c60");
      repo.git("commit-graph", "write", "--reachable");
    },
  };
  for (const [step, take] of Object.entries(steps)) {
    take();
    const library = open(repo, { cache: false });
    const reached = tips.map((tip) => repo.lines("rev-list", tip));
    const base = new Set(reached[0]);
    expect(await logOf(library, "c69"), step).toEqual(gitsLog(repo, "c69"));
    expect(tips.map((tip) => library.commits(tip))).toEqual(reached);
    expect(tips.map((tip) => library.resolve(`${tip}~3`))).toEqual(
      repo.lines("rev-parse", ...tips.map((tip) => `${tip}~3`)),
    );
    expect(library.mergeBase("c66", "c57")).toBe(repo.git("merge-base", "c66", "c57"));
    expect((await library.describeMany(tips, { tags: true, always: true })).map(({ text }) => text)).toEqual(
      repo.lines("describe", "--tags", "--always", ...tips),
    );
    expect(library.refs({ prefix: "refs/heads/", contains: "c33" }).map(({ name }) => name)).toEqual(
      repo.lines("for-each-ref", "--format=%(refname)", "--contains=c33", "refs/heads/"),
    );
    const differences = reached.map((all) => {
      const shared = all.filter((oid) => base.has(oid)).length;
      return { status: "found", ahead: all.length - shared, behind: base.size - shared };
    });
    expect(await library.aheadBehindMany(tips, "c69"), step).toEqual(differences);
  }
});

test("a commit with thousands of parents keeps them all, in the packs, the saved table and a commit-graph", async () => {
  const repo = Repo.init();
  const commit = (ref: string, n: number) => `commit ${ref}\nmark :${n}\ncommitter C <c> ${n} +0000\ndata 1\nx\n`;
  const roots = numbered(2200).map((_, n) => `reset refs/heads/root\n${commit("refs/heads/root", n + 1)}`);
  const merges = roots.map((_, n) => `merge :${n + 1}\n`);
  repo.pipe([...roots, commit("refs/heads/main", 9000), ...merges].join(""), "fast-import", "--quiet");
  const expected = gitsLog(repo, "main");
  for (const source of ["packs", "saved table", "commit-graph"]) {
    if (source === "commit-graph") repo.git("commit-graph", "write", "--reachable");
    const library = open(repo);
    expect(await logOf(library, "main"), source).toEqual(expected);
    expect(library.commits(["main^@"], { maxCount: 1 })).toEqual([library.resolve("main^2200")]);
    expect(library.aheadBehind("main^7", "main")).toEqual({ ahead: 0, behind: 2200 });
  }
});

test("a log gives the commits above a parent that a commit-graph puts outside itself, and then a typed error", async () => {
  const repo = Repo.init();
  const commit = (n: number) => `commit refs/heads/main\ncommitter C <c> ${n} +0000\ndata 1\nx\n`;
  repo.pipe(numbered(60).map(Number).map(commit).join(""), "-c", "fastimport.unpackLimit=0", "fast-import", "--quiet");
  repo.git("commit-graph", "write", "--reachable");
  const commits = repo.lines("rev-list", "main");
  const path = repo.path(".git/objects/info/commit-graph");
  const graph = readFileSync(path);
  const rowsAt = Number(graph.readBigUInt64BE(graph.indexOf("CDAT") + 4));
  graph.writeUInt32BE(60, rowsAt + commits.toSorted().indexOf(commits[25]) * 36 + 20);
  chmodSync(path, 0o644);
  writeFileSync(path, graph);

  const library = open(repo);
  const given: string[] = [];
  const log = async () => {
    for await (const { oid } of library.log("main")) given.push(oid);
  };
  await expect(log()).rejects.toMatchObject({
    code: "corrupt",
    message: expect.stringMatching(/invalid parent position 60/),
  });
  // As in git, a commit is given only once its parent's row has been read.
  expect(given).toEqual(commits.slice(0, 24));
  expect(thrown(() => library.mergeBase("main", commits[40]))).toMatchObject({ code: "corrupt" });
  expect(library.commits(commits[26])).toEqual(commits.slice(26));
});

test("a short commit whose packed copy names the wrong parent is read from its other copy", () => {
  const repo = Repo.init();
  const [first, second, third] = ["one", "two", "three"].map((name) => repo.commit(name));
  repo.pipe(`${third}\n`, "pack-objects", "-q", "--compression=0", ".git/objects/pack/pack");
  repo.alter(repo.packFiles(".pack")[0], (bytes) => void bytes.write(first, bytes.indexOf(second)));
  expect(open(repo).commits("main")).toEqual([third, second, first]);
});
