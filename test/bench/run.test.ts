import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { tableHead, tableRow } from "../../bench/report.js";
import { GIT, Repo, ROOT } from "../harness/sandbox.js";

const repo = Repo.withTwoCommits();
const script = (name: string, ...args: string[]) =>
  repo.at(ROOT, { REF_GIT: GIT }).run(process.execPath, ["--import", "tsx", `bench/${name}.ts`, ...args]);

test("the benchmark runs the jobs that are named, and the chart draws what it saved", () => {
  const saved = repo.path("../figures.json");
  const run = script("run", repo.dir, "--alone", "--runs=1", "--jobs=lookup-short,expand", `--json=${saved}`);
  expect(run).toMatchObject({ status: 0, stderr: "" });
  expect(run.stdout).toContain("| `expand` | 6 short ids to full ids |");
  expect(JSON.parse(readFileSync(saved, "utf8")).jobs.map(({ job }) => job)).toEqual(["lookup-short", "expand"]);
  expect(script("chart", `A & B=${saved}`).stdout).toMatch(
    /^<svg .*A &amp; B.*Short ids to full ids.* ms<.*<\/svg>\n$/s,
  );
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
