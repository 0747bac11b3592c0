import { rmSync } from "node:fs";
import { setTimeout } from "node:timers/promises";
import { expect, test, vi } from "vitest";
import { History } from "../../src/history/history.js";
import { expectPinned } from "../harness/compare.js";
import { open } from "../harness/library.js";
import { Repo } from "../harness/sandbox.js";

const PARANOID = { GIT_COMMIT_GRAPH_PARANOIA: "true" };

function graphed() {
  const repo = Repo.init();
  const [, second] = ["one", "two", "three", "four"].map((name) => repo.commit(name));
  repo.git("commit-graph", "write", "--reachable");
  return { repo, loseSecond: () => rmSync(repo.loosePath(second)) };
}

test("with GIT_COMMIT_GRAPH_PARANOIA, a commit that only the commit-graph has is absent", () => {
  const { repo, loseSecond } = graphed();
  loseSecond();
  expect(repo.ask(["rev-list", "--count", "HEAD"]).stdout).toBe("4\n");
  for (const args of ["rev-list HEAD", "rev-parse HEAD~2", "rev-parse --verify -q HEAD~3"])
    expectPinned(repo, args, { env: PARANOID });
});

test("a commit that only the commit-graph still has starts a walk, unless the reader is paranoid", () => {
  const { repo, loseSecond } = graphed();
  const expected = repo.lines("rev-list", "HEAD~2");
  loseSecond();
  expect(open(repo).commits(expected[0])).toEqual(expected);
  expect(() => open(repo, { env: PARANOID }).commits(expected[0])).toThrow(
    expect.objectContaining({ code: "missing" }),
  );
});

test("an open repository that is paranoid notices a commit going", () => {
  const { repo, loseSecond } = graphed();
  const library = open(repo, { env: PARANOID });
  expect(library.commits("HEAD")).toHaveLength(4);
  loseSecond();
  expect(() => library.commits("HEAD")).toThrow(expect.objectContaining({ code: "missing" }));
});

test.each(["loose", "packed"])(
  "what a paranoid repository has worked out lasts until a %s commit goes",
  async (kind) => {
    const { repo, loseSecond } = graphed();
    if (kind === "packed") repo.git("repack", "-qad");
    // A file that has only just changed is read again at each request.
    await setTimeout(100);
    const library = open(repo, { env: PARANOID });
    const settled = vi.spyOn(History.prototype, "settled");
    const ask = () =>
      library.refs({ mergedInto: "HEAD", contains: "HEAD" }).length + library.aheadBehind("HEAD", "HEAD").ahead;
    const first = repo.git("rev-parse", "HEAD~3");
    expect([ask(), library.isAncestor(first, "HEAD"), ask()]).toEqual([1, true, 1]);
    expect(new Set(settled.mock.results.map(({ value }) => value)).size).toBe(1);
    settled.mockRestore();
    if (kind === "packed") {
      const files = ["pack", "idx"].flatMap((extension) => repo.packFiles(extension));
      const second = repo.git("rev-parse", "HEAD~2");
      const kept = repo.allIds().filter((oid) => oid !== second);
      repo.pipe(`${kept.join("\n")}\n`, "pack-objects", "-q", ".git/objects/pack/pack");
      for (const file of files) rmSync(repo.path(file));
    } else loseSecond();
    expect(() => library.isAncestor(first, "HEAD")).toThrow(expect.objectContaining({ code: "missing" }));
  },
);
