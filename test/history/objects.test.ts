import { rmSync } from "node:fs";
import { expect, test } from "vitest";
import type { ReachableOptions, Repository } from "../../src/index.js";
import { moving } from "../changes/moving.js";
import { expectSame } from "../harness/compare.js";
import { threadsFor } from "../harness/layouts.js";
import { open } from "../harness/library.js";
import { numbered, Repo } from "../harness/sandbox.js";

async function rowsOf(library: Repository, range: string[], options?: ReachableOptions, between?: () => void) {
  const rows = [];
  for await (const table of library.reachableObjects(range, options)) {
    for (let row = 0; row < table.length; row++) rows.push(table.at(row));
    between?.();
  }
  return rows;
}

/** Each object as git lists it, with the commit that it comes after. */
function listedByGit(repo: Repo, ...range: string[]) {
  let commit = "";
  return repo.lines("rev-list", "--objects", "--in-commit-order", "--reverse", "--topo-order", ...range).map((line) => {
    const oid = line.slice(0, 40);
    if (line === oid) commit = oid;
    const path = Buffer.from(line.slice(41), "latin1").toString();
    return line === oid ? { status: "found", oid } : { status: "found", oid, commit, path };
  });
}

test.each([1, 2, 3])("reachable objects have git's commits and paths, with seed %i", async (seed) => {
  const { repo } = moving(seed);
  const library = open(repo, { threads: threadsFor(seed) });
  for (const range of [["m59"], ["m20..m59"], ["m40...m43"], ["m59", "m58", "^m30", "^m31"]]) {
    expect(await rowsOf(library, range)).toEqual(listedByGit(repo, ...range));
    expect(await library.count(range)).toBe(Number(repo.git("rev-list", "--count", ...range)));
    expectSame(repo, ["rev-list", "--objects", ...range]);
    expectSame(repo, ["rev-list", "--objects", "--in-commit-order", ...range]);
  }
  expect(await rowsOf(library, [], { all: true })).toEqual(listedByGit(repo, "--all"));
  expect(library.commits("^m9", { all: true })).toEqual(repo.lines("rev-list", "--all", "^m9"));
  const rows = await rowsOf(library, ["m59"], { info: true, disk: true, abbreviate: true });
  const format = "--batch-check=%(objecttype) %(objectsize) %(objectsize:disk)";
  expect(rows.map((row) => row.status === "found" && `${row.type} ${row.size} ${row.diskSize}`).join("\n")).toBe(
    repo.pipe(rows.map(({ oid }) => `${oid}\n`).join(""), "cat-file", format).trim(),
  );
});

test("tags, and objects that no commit has, are listed without a commit", async () => {
  const repo = Repo.withTwoCommits();
  const blob = repo.pipe("a key", "hash-object", "-w", "--stdin").trim();
  repo.git("tag", "-m", "key", "key", blob);
  repo.git("tag", "-m", "release", "v1");
  const rows = await rowsOf(open(repo), [], { all: true });
  expect(rows.map(({ oid }) => oid).sort()).toEqual(
    repo.lines("rev-list", "--objects", "--no-object-names", "--all").sort(),
  );
  expect(rows.slice(-3)).toEqual(
    repo.lines("rev-parse", "key", "key^{}", "v1").map((oid) => ({ status: "found", oid })),
  );
});

test("an absent blob keeps its id and path, and an absent tree is an error", async () => {
  const repo = Repo.init();
  repo.commit("one", { "a/b": "b\n", "c/d": "d\n", e: "e\n" });
  repo.commit("two", { f: "f\n" });
  const [commit, blob, tree] = repo.lines("rev-parse", "HEAD~1", "HEAD:a/b", "HEAD:c");
  rmSync(repo.loosePath(blob));
  const library = open(repo);
  expect(await rowsOf(library, ["HEAD"])).toContainEqual({ status: "found", oid: blob, commit, path: "a/b" });
  expect(await rowsOf(library, ["HEAD"], { info: true })).toContainEqual({
    status: "missing",
    oid: blob,
    commit,
    path: "a/b",
  });
  rmSync(repo.loosePath(tree));
  await expect(rowsOf(library, ["HEAD"])).rejects.toMatchObject({
    code: "missing",
    message: expect.stringContaining(tree),
  });
  for (const action of ["allow-any", "print"])
    expectSame(repo, ["rev-list", "--objects", `--missing=${action}`, "HEAD"]);
});

test("a loop over many objects survives a repack and a new commit-graph, and can be aborted", async () => {
  const repo = Repo.init();
  const commit = (n: string) =>
    `commit refs/heads/main\ncommitter C <c@example.com> 1 +0000\ndata 0\n${numbered(350)
      .map((file) => `M 644 inline ${n}/${file}\ndata <<END\n${n} ${file}\nEND\n`)
      .join("")}`;
  repo.pipe(numbered(100).map(commit).join(""), "fast-import", "--quiet");
  const library = open(repo);
  let tables = 0;
  const rows = await rowsOf(library, ["main"], {}, () => {
    if (tables++ > 0) return;
    repo.git("gc", "-q");
    expect(library.commits("main")).toHaveLength(100);
  });
  expect(tables).toBeGreaterThan(1);
  expect(rows).toEqual(listedByGit(repo, "main"));
  const controller = new AbortController();
  await expect(
    rowsOf(library, ["main"], { signal: controller.signal }, () => controller.abort()),
  ).rejects.toMatchObject({ code: "aborted" });
});
