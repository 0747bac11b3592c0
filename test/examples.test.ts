import { expect, test } from "vitest";
import { asLines, ROOT } from "./harness/sandbox.js";
import { storyRepo } from "./harness/story.js";

const repo = storyRepo();

function runExample(name: string, ...args: string[]) {
  return repo.at(ROOT).run(process.execPath, ["--import", "tsx", `examples/${name}.ts`, repo.dir, ...args]);
}

test("check-changelog expands each id, and fails on those that are not in the history", () => {
  const [good, blob] = repo.lines("rev-parse", "topic", "HEAD:README.md");
  repo.write("../CHANGELOG.md", `- Fix the defaced page (${good.slice(0, 8)})\n- ${blob.slice(0, 7)}, 1234567\n`);
  const stdout = asLines([`${good.slice(0, 8)} ${good}`, `${blob.slice(0, 7)} not in the history`, "1234567 missing"]);
  expect(runExample("check-changelog", repo.path("../CHANGELOG.md"))).toEqual({ status: 1, stdout, stderr: "" });
});

test("version-history names the commits that changed the version", () => {
  const [second, first] = repo.lines("log", "--first-parent", "--format=%h", "--", "package.json");
  expect(runExample("version-history")).toEqual({ status: 0, stdout: `${first} 1.0.0\n${second} 1.1.0\n`, stderr: "" });
});

test("ahead-behind agrees with git", () => {
  const lines = repo.lines("for-each-ref", "--format=%(refname:lstrip=2) %(upstream)", "refs/heads").map((line) => {
    const [branch, upstream] = line.split(" ");
    if (!upstream) return `${branch}: no upstream`;
    const [ahead, behind] = repo
      .git("rev-list", "--left-right", "--count", `heads/${branch}...${upstream}`)
      .split("\t");
    return `${branch}: ahead ${ahead}, behind ${behind}`;
  });
  expect(runExample("ahead-behind")).toEqual({ status: 0, stdout: asLines(lines), stderr: "" });
});
