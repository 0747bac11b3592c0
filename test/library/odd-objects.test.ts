import { rmSync } from "node:fs";
import { expect, test } from "vitest";
import { open } from "../harness/library.js";
import { numbered, Repo } from "../harness/sandbox.js";

test("a tag that is too short for git does not peel, loose or packed, singly or in bulk", async () => {
  const repo = Repo.withTwoCommits();
  const store = (body: string) => repo.pipe(body, "hash-object", "-w", "--literally", "-t", "tag", "--stdin");
  const head = repo.git("rev-parse", "HEAD");
  const inner = store(`object ${head}\ntype commit\ntag \n`);
  const tags = ["", "a", "ab"].map((name) => store(`object ${inner}\ntype tag\ntag ${name}\n`));
  const names = tags.map((oid) => `${oid}^{commit}`);
  const isPeeled = names.map((name) => repo.run("git", ["rev-parse", name]).status === 0);
  expect(isPeeled).toEqual([false, false, true]);
  for (const isPacked of [false, true]) {
    if (isPacked) {
      repo.pipe(`${[head, inner, ...tags].join("\n")}\n`, "pack-objects", "-q", ".git/objects/pack/pack");
      repo.git("prune-packed");
    }
    const library = open(repo, { threads: 1 });
    expect(() => library.resolve(names[1])).toThrow("malformed tag");
    const results = await library.lookupMany(new Array(40).fill(names).flat());
    expect(results.map(({ status }) => status === "found")).toEqual(new Array(40).fill(isPeeled).flat());
  }
});

test("a long climb that has been made before still notices that a replacement is lost", () => {
  const repo = Repo.init();
  const commit = (date: string) => `commit refs/heads/main\ncommitter C <c@x> ${date} +0000\ndata 0\n`;
  repo.pipe(numbered(300).map(commit).join(""), "fast-import", "--quiet");
  repo.git("replace", "--graft", "HEAD~20", "HEAD~22");
  const replacement = repo.git("for-each-ref", "--format=%(objectname)", "refs/replace");
  const library = open(repo);
  expect(library.resolve("HEAD~290")).toBe(repo.git("rev-parse", "HEAD~290"));
  rmSync(repo.path(repo.loosePath(replacement)));
  expect(() => repo.git("rev-parse", "HEAD~290")).toThrow(`replacement ${replacement} not found`);
  expect(() => library.resolve("HEAD~290")).toThrow(`replacement ${replacement} not found`);
});
