import { rmSync } from "node:fs";
import { expect, test } from "vitest";
import { open, thrown } from "../harness/library.js";
import { numbered, Repo } from "../harness/sandbox.js";

function gitsNote(repo: Repo, name: string, ref?: string) {
  const { status, stdout } = repo.askGit(["notes", ...(ref === undefined ? [] : [`--ref=${ref}`]), "show", name]);
  expect(status).toBeLessThan(2);
  return status === 0 ? Buffer.from(stdout, "latin1").toString() : undefined;
}

test.each(["sha1", "sha256"])("notes are found in a %s tree that has fanned out", (format) => {
  const repo = Repo.init(`--object-format=${format}`);
  const commit = (ref: string) => `commit ${ref}\ncommitter C <c@x> 1 +0000\ndata 0\n`;
  repo.pipe(
    numbered(300)
      .map(() => commit("refs/heads/main"))
      .join(""),
    "fast-import",
    "--quiet",
  );
  const [, ...noted] = repo.lines("rev-list", "HEAD");
  const notes = noted.map((oid) => `N inline ${oid}\ndata ${oid.length}\n${oid}\n`);
  repo.pipe(commit("refs/notes/commits") + notes.join(""), "fast-import", "--quiet");
  expect(repo.git("ls-tree", "refs/notes/commits")).not.toContain("blob");
  const snapshot = open(repo).snapshot();
  expect(noted.map((oid) => snapshot.note(oid))).toEqual(noted);
  expect(snapshot.note("HEAD")).toBeUndefined();
});

test("the object and the notes ref are chosen as git chooses them, afresh in each call", () => {
  const repo = Repo.withTwoCommits();
  const library = open(repo);
  expect(library.note("HEAD")).toBeUndefined();
  repo.git("tag", "-am", "x", "v1");
  repo.git("notes", "add", "-m", "première");
  for (const text of ["old", "new"]) repo.git("notes", "--ref=release", "add", "-fm", text);
  repo.git("notes", "add", "-m", "of a blob", "HEAD:one.txt");
  for (const name of ["HEAD", "v1", "HEAD:one.txt", "1".repeat(40)])
    for (const ref of [undefined, "release", "notes/release", "refs/notes/release", "release~1", "refs/heads/main"])
      expect(library.note(name, ref ? { ref } : {}), `${name} ${ref}`).toBe(gitsNote(repo, name, ref));
  repo.git("config", "core.notesRef", "refs/notes/release");
  expect(library.note("HEAD")).toBe("new\n");
  expect(open(repo, { env: { GIT_NOTES_REF: "refs/notes/commits" } }).note("HEAD")).toBe("première\n");
  repo.git("config", "core.notesRef", "release");
  expect(thrown(() => library.note("HEAD"))).toMatchObject({ code: "bad-config" });
  expect(thrown(() => library.note("nope", { ref: "release" }))).toMatchObject({ code: "missing" });
});

test("notes at two depths are joined, and one that cannot be read is an error", () => {
  const repo = Repo.withTwoCommits();
  const head = repo.git("rev-parse", "HEAD");
  const [inner, outer] = ["inner\n", "outer\n"].map((text) => repo.pipe(text, "hash-object", "-w", "--stdin"));
  const folder = repo.pipe(`100644 blob ${inner}\t${head.slice(2)}\n`, "mktree");
  const root = repo.pipe(`040000 tree ${folder}\t${head.slice(0, 2)}\n100644 blob ${outer}\t${head}\n`, "mktree");
  repo.git("update-ref", "refs/notes/commits", repo.git("commit-tree", "-m", "notes", root));
  const library = open(repo);
  expect(library.note("HEAD")).toBe(gitsNote(repo, "HEAD"));
  for (const oid of [outer, folder, root]) {
    rmSync(repo.loosePath(oid));
    expect(thrown(() => library.note("HEAD"))).toMatchObject({ code: "missing" });
  }
});
