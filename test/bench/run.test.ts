import { readFileSync } from "node:fs";
import { describe, expect, onTestFinished, test } from "vitest";
import { type Contender, race } from "../../bench/race.js";
import { tableHead, tableRow } from "../../bench/report.js";
import { Workspace } from "../../bench/workspace.js";
import { GIT, numbered, Repo, ROOT } from "../harness/sandbox.js";
import { project } from "../matrix/project.js";

const repo = Repo.withTwoCommits();
const script = (name: string, ...args: string[]) =>
  repo.at(ROOT, { REF_GIT: GIT }).run(process.execPath, ["--import", "tsx", `bench/${name}.ts`, ...args]);

test("the benchmark runs the jobs that are named, and the chart and the tables show what it saved", () => {
  const saved = repo.path("../figures.json");
  const run = script("run", repo.dir, "--alone", "--runs=1", "--jobs=lookup-short,expand", `--json=${saved}`);
  expect(run).toMatchObject({ status: 0, stderr: "" });
  expect(run.stdout).toContain("| `expand` | 6 short ids to full ids |");
  expect(JSON.parse(readFileSync(saved, "utf8")).jobs.map(({ job }) => job)).toEqual(["lookup-short", "expand"]);
  expect(script("chart", `A & B=${saved}`).stdout).toMatch(
    /^<svg .*A &amp; B.*Short ids to full ids.* ms<.*<\/svg>\n$/s,
  );
  expect(script("tables", `A=${saved}`).stdout).toMatch(/\| A \| 1 thread \|\n.*\n\| `lookup-short` \| 6 short ids/);
});

test("a used clone has the whole history, in several packs and loose, under a stale commit-graph", () => {
  const source = project(120);
  const used = source.at("../used.git");
  const args = [source.dir, `--used=${used.dir}`, "--alone", "--runs=1", "--jobs=log-changes"];
  expect(script("run", ...args)).toMatchObject({ status: 0, stderr: "" });
  expect(used.git("fsck", "--no-dangling", "--no-progress")).toBe("");
  expect(used.git("rev-list", "--objects", "--all")).toBe(source.git("rev-list", "--objects", "--all"));
  expect(used.packFiles(".pack", "objects/pack").length).toBe(11);
  expect(used.git("count-objects")).toMatch(/^[1-9]/);
  const graph = readFileSync(used.path("objects/info/commit-graph"));
  const isInGraph = (name: string) => graph.includes(Buffer.from(used.git("rev-parse", name), "hex"));
  expect(["v0^{}", "main"].map(isInGraph)).toEqual([true, false]);
});

describe("a race", () => {
  const printing = (name: string, code: string, more = {}) => ({ name, command: ["sh", "-c", code], ...more });
  const run = (...others: Contender[]) => {
    const space = new Workspace(repo.dir);
    onTestFinished(() => space.remove());
    const contenders = [printing("git", "cat"), ...others];
    return race(space, { names: numbered(200), contenders }, { runs: 2, isAlone: false, patience: 3000 });
  };

  test("ends if oidex's answers are not git's", () =>
    expect(run(printing("oidex", "sed 1d"))).rejects.toThrow("oidex: disagrees"));

  test("times a rival that nearly agrees, and none that disagrees, fails or goes on", async () => {
    const codes = { near: "sed 1s/0/x/", far: "sed s/1/x/", broken: "exit 1", slow: "exec sleep 100" };
    const own = printing("own", `cat; echo '{"milliseconds":7}' >&3`, { timesItself: true });
    const rivals = Object.entries(codes).map(([name, code]) => printing(name, code, { isRival: true }));
    expect(await run(own, ...rivals)).toMatchObject([
      { runs: 2 },
      { runs: 2, milliseconds: 7 },
      { runs: 2, differences: 1 },
      { failure: "disagrees" },
      { failure: "failed" },
      { failure: "stopped" },
    ]);
  });
});

test("a row sets our time against git's and against the fastest peer that finished", () => {
  const figures = [
    { contender: "git", names: 10, milliseconds: 2000 },
    { contender: "libgit2", names: 10, milliseconds: 150, differences: 2 },
    { contender: "es-git", names: 10, failure: "stopped", stoppedAt: 5200 },
    { contender: "oidex", names: 10, milliseconds: 100 },
  ];
  const cells = (row: string) => row.split("|").map((cell) => cell.trim());
  const values = cells(tableRow({ job: "job", kind: "library", question: "?", figures }));
  const titles = cells(tableHead("library").split("\n")[0]);
  expect(Object.fromEntries(titles.map((title, index) => [title, values[index]]))).toMatchObject({
    git: "2,000 ms",
    libgit2: "150 ms (2 differ)",
    "es-git": "over 5 s",
    "Against git": "20x",
    "Against the fastest": "1.5x libgit2",
  });
});
