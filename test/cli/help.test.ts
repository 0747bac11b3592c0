import { beforeAll, expect, test } from "vitest";
import { type Answer, IS_REFERENCE_GIT, Repo } from "../harness/sandbox.js";

let repo: Repo;
beforeAll(() => {
  repo = Repo.withTwoCommits();
});

function outline({ status, stdout }: Answer) {
  return { status, printsUsage: stdout.startsWith("usage: ") };
}

test.each([
  ...["rev-parse", "cat-file", "merge-base", "rev-list"].flatMap((command) => [
    [`${command} -h`, 0, true] as const,
    [`${command} --help-all`, 0, true] as const,
  ]),
  ["cat-file -th", 0, true],
  ["merge-base HEAD --help-all", 0, true],
  ["cat-file -x -h", 129, false],
  ["rev-parse -h HEAD", 129, false],
  ["rev-parse --help-all HEAD", 0, false],
  ["rev-list -h HEAD", 129, false],
])("%s exits with %d", (line, status, printsUsage) => {
  expect(outline(repo.ask(line.split(" ")))).toEqual({ status, printsUsage });
  if (IS_REFERENCE_GIT) expect(outline(repo.askGit(line.split(" ")))).toEqual({ status, printsUsage });
});

test("with no arguments it prints its usage and exits as git does", () => {
  expect(outline(repo.ask([]))).toEqual(outline(repo.askGit([])));
});

test.each([
  ["log", "repo.log("],
  ["diff", "repo.changes("],
  ["for-each-ref", "repo.refs("],
])("the refusal of %s names the library's call", (command, call) => {
  expect(repo.ask([command, "HEAD"])).toEqual({ status: 1, stdout: "", stderr: expect.stringContaining(call) });
});
