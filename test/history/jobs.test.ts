import fs, { rmSync } from "node:fs";
import { syncBuiltinESMExports } from "node:module";
import { afterEach, describe, expect, onTestFinished, test, vi } from "vitest";
import { History } from "../../src/history/history.js";
import { jobSteps } from "../../src/history/jobs.js";
import { Walk } from "../../src/history/walk/walk.js";
import type { Repository } from "../../src/index.js";
import { limitArenas } from "../../src/kernel/host/arena.js";
import { kernel } from "../../src/kernel/host/instance.js";
import { logPages } from "../../src/library/history/log.js";
import { Session } from "../../src/session.js";
import { captureEnvironment } from "../../src/setup/environment.js";
import { open } from "../harness/library.js";
import { IS_REFERENCE_GIT, numbered, Repo } from "../harness/sandbox.js";

afterEach(() => {
  vi.restoreAllMocks();
  syncBuiltinESMExports();
});

/** A line of commits, each of which adds so many objects. */
function line(count: number, files = 1, ...options: string[]) {
  const repo = Repo.init(...options);
  const commit = (n: string) =>
    `commit refs/heads/main\ncommitter C <c@x> ${1000 + Number(n)} +0000\ndata 0\n${numbered(files)
      .map((file) => `M 644 inline f${file}\ndata ${`${n}.${file}`.length}\n${n}.${file}\n`)
      .join("")}`;
  repo.pipe(numbered(count).map(commit).join(""), "-c", "fastimport.unpackLimit=0", "fast-import", "--quiet");
  return repo;
}

/** The ids of a log, in the middle of which `meanwhile` runs. */
async function logAround(library: Repository, meanwhile: () => void, options = {}) {
  const oids: string[] = [];
  for await (const { oid } of library.log("main", options)) if (oids.push(oid) === 70) meanwhile();
  return oids;
}

const CHANGES: Record<string, (repo: Repo) => unknown> = {
  "a shallow boundary": (repo) => repo.write(".git/shallow", `${repo.git("rev-parse", "main~200")}\n`),
  "a graft": (repo) => repo.write(".git/info/grafts", `${repo.lines("rev-parse", "main~200", "main~250").join(" ")}\n`),
  "a replace ref": (repo) => repo.git("replace", "main~200", "main~250"),
  "a commit-graph": (repo) => repo.git("commit-graph", "write", "--reachable"),
};

describe.each([false, true])("a job answers as of its start, though its memory is taken back: %s", (isTakenBack) => {
  const askAgain = (repo: Repo, library: Repository) => {
    if (isTakenBack) limitArenas(1);
    onTestFinished(() => limitArenas(undefined));
    expect(library.commits("main")).toEqual(repo.lines("rev-list", "main"));
  };

  test.each(Object.keys(CHANGES))("when %s arrives, and a request meanwhile sees it", async (change) => {
    const repo = line(300);
    const library = open(repo);
    const expected = repo.lines("rev-list", "main");
    const begin = vi.spyOn(Walk, "begin");
    const oids = await logAround(library, () => {
      CHANGES[change](repo);
      askAgain(repo, library);
    });
    expect(oids).toEqual(expected);
    expect(begin).toHaveBeenCalledTimes(isTakenBack ? 3 : 2);
  });

  test.each([
    ["a shallow boundary", ".git/shallow"],
    ["a replace ref", ".git/refs/replace"],
    ["a commit-graph", ".git/objects/info/commit-graph"],
  ])("when %s goes", async (change, path) => {
    const repo = line(300);
    CHANGES[change](repo);
    const library = open(repo);
    const expected = repo.lines("rev-list", "main");
    const oids = await logAround(library, () => {
      rmSync(repo.path(path), { recursive: true });
      askAgain(repo, library);
      askAgain(repo, library);
    });
    expect(oids).toEqual(expected);
  });

  test("when a replace ref arrives among the tables of reachable objects", async () => {
    const repo = line(700, 60);
    const library = open(repo);
    const expected = repo.lines("rev-list", "--objects", "--no-object-names", "main");
    const oids: string[] = [];
    let tables = 0;
    for await (const table of library.reachableObjects("main")) {
      for (let row = 0; row < table.length; row++) oids.push(table.at(row).oid as string);
      if (tables++ > 0) continue;
      repo.git("replace", "main~20", "main~21");
      askAgain(repo, library);
    }
    expect(tables).toBeGreaterThan(1);
    expect(oids.sort().join() === expected.sort().join()).toBe(true);
  });
});

test.each([0, 1, 2, 3])("a shallow fetch after %i pauses never gives a new tip the old boundary", async (pauses) => {
  const origin = line(3);
  origin.git("clone", "-q", "--depth=1", `file://${origin.dir}`, "../clone");
  const repo = origin.at("../clone");
  for (const name of ["next", "last"]) origin.commit(name);
  const session = Session.open(repo.dir, captureEnvironment(repo.env), [], undefined).begin();
  session.history.current();
  const pages = logPages(session, ["origin/main"], {});
  const given = numbered(pauses).flatMap(() => pages.next().value ?? []);
  repo.git("fetch", "-q", "--depth=1");
  expect([...given, ...[...pages].flatMap((page) => page ?? [])]).toHaveLength(1);
  session.close();
});

describe("history keeps its identity", () => {
  function expectKept(library: Repository, meanwhile: () => unknown) {
    const settled = vi.spyOn(History.prototype, "settled");
    for (let round = 0; round < 3; round++) {
      library.mergeBase("main", "main~1");
      meanwhile();
    }
    expect(new Set(settled.mock.results.map(({ value }) => value)).size).toBe(1);
  }

  test.each(["a shallow boundary", "a commit-graph"])("with %s that is dated ahead of our clock", (change) => {
    const repo = line(300);
    CHANGES[change](repo);
    const { statSync } = fs;
    let dated = 0;
    vi.spyOn(fs, "statSync").mockImplementation((path, options) => {
      const stats = statSync(path, options);
      if (!stats || !/(shallow|commit-graph)$/.test(String(path))) return stats;
      dated++;
      return Object.assign(stats, { ctimeMs: Number(stats.ctimeMs) + 60_000 });
    });
    syncBuiltinESMExports();
    expectKept(open(repo), () => {});
    expect(dated).toBeGreaterThan(2);
  });

  test.each(IS_REFERENCE_GIT ? ["files", "reftable"] : ["files"])(
    "when a branch moves beside a replace ref in %s",
    (format) => {
      const repo = line(300, 1, ...(format === "files" ? [] : [`--ref-format=${format}`]));
      CHANGES["a replace ref"](repo);
      repo.git("pack-refs", "--all");
      let back = 0;
      expectKept(open(repo), () => {
        repo.git("branch", "-f", "other", `main~${back++}`);
        repo.git("pack-refs", "--all");
      });
    },
  );
});

test("an old history goes with its last job", async () => {
  const repo = line(300);
  const library = open(repo);
  library.commits("main");
  const before = kernel().growing.size;
  let during = 0;
  await logAround(library, () => {
    CHANGES["a commit-graph"](repo);
    library.commits("main");
    library.commits("main");
    during = kernel().growing.size;
  });
  expect([during > before, kernel().growing.size]).toEqual([true, before]);
});

test("a job that is given up closes its work", () => {
  const repo = line(3);
  const session = Session.open(repo.dir, captureEnvironment(repo.env), [], undefined).begin();
  let isClosed = false;
  const steps = jobSteps(session.history, function* () {
    try {
      for (;;) yield;
    } finally {
      isClosed = true;
    }
  });
  for (let step = 0; step < 3; step++) steps.next();
  steps.return(undefined);
  session.close();
  expect(isClosed).toBe(true);
});
