import { createHash } from "node:crypto";
import { copyFileSync, mkdirSync, renameSync, symlinkSync } from "node:fs";
import { basename } from "node:path";
import { deflateSync } from "node:zlib";
import { describe, expect, test } from "vitest";
import { expectSame } from "../harness/compare.js";
import { open, thrown } from "../harness/library.js";
import { Repo } from "../harness/sandbox.js";

const FOLDER = ".git/objects/pack";
const ABSENT_ID = "1".repeat(40);

function packed() {
  const repo = Repo.init();
  repo.commit("one", { "dir/old": "old\n" });
  repo.git("repack", "-adq");
  return { repo, stem: basename(repo.packFiles(".pack")[0], ".pack") };
}

test("files of the git directory that are no refs are missing, and a broken root ref is damage", () => {
  const repo = Repo.withTwoCommits();
  for (const name of ["FETCH_HEAD", "MERGE_MSG", "info/exclude", "ORIG_HEAD"]) repo.write(`.git/${name}`, "");
  const library = open(repo);
  for (const name of ["FETCH_HEAD", "FETCH_HEAD~1", "COMMIT_EDITMSG", "MERGE_MSG", "info/exclude", "config"])
    expect(library.lookup(name).status, name).toBe("missing");
  expect(thrown(() => library.lookup("ORIG_HEAD"))).toMatchObject({ code: "corrupt" });
});

const STRAYS: Record<string, (repo: Repo, stem: string, end: string) => void> = {
  "resource forks": (repo, stem, end) => repo.write(`${FOLDER}/._${stem}.${end}`, "\0\x05\x16\x07"),
  "dead links": (repo, _, end) => symlinkSync("nowhere", repo.path(`${FOLDER}/pack-0.${end}`)),
  folders: (repo, _, end) => mkdirSync(repo.path(`${FOLDER}/new.${end}`)),
  placeholders: (repo, _, end) => repo.write(`${FOLDER}/new.${end}`, ""),
  "half-made copies": (repo, stem, end) => {
    const copy = `${FOLDER}/${stem} (conflicted copy).${end}`;
    copyFileSync(repo.path(`${FOLDER}/${stem}.${end}`), repo.path(copy));
    repo.alter(copy, (bytes) => bytes.subarray(0, 100));
  },
};

test.each(Object.keys(STRAYS))("%s among the packs leave a miss a miss", async (kind) => {
  const { repo, stem } = packed();
  for (const end of ["pack", "idx"]) STRAYS[kind](repo, stem, end);
  const results = await open(repo).infoMany(["HEAD:dir/old", "nothing", "1111111", ABSENT_ID]);
  expect(results.map(({ status }) => status)).toEqual(["found", "missing", "missing", "missing"]);
});

describe("a pack whose index is damaged", () => {
  test("spoils only the misses that it could explain", () => {
    const { repo, stem } = packed();
    repo.commit("two");
    repo.alter(`${FOLDER}/${stem}.idx`, (bytes) => bytes.subarray(0, 100));
    const library = open(repo);
    for (const name of ["nothing", "nothing~1", "nothing:file", ":nothing", "HEAD:nothing/x", "@{u}", "HEAD@{99}"])
      expect(library.lookup(name).status, name).toBe("missing");
    for (const name of ["1111111", ABSENT_ID, "v1-1-g1111111", "HEAD~1:dir", "HEAD:dir/old", ":dir/old"])
      expect(
        thrown(() => library.info(name)),
        name,
      ).toMatchObject({ code: "corrupt" });
  });

  test("is damage under any name", () => {
    const { repo, stem } = packed();
    for (const end of ["pack", "idx"])
      renameSync(repo.path(`${FOLDER}/${stem}.${end}`), repo.path(`${FOLDER}/mine.${end}`));
    repo.alter(`${FOLDER}/mine.idx`, (bytes) => bytes.subarray(0, 100));
    expect(thrown(() => open(repo).info("HEAD"))).toMatchObject({ code: "corrupt" });
  });
});

test("an object that one pack holds several times is listed and counted once", () => {
  const repo = Repo.init();
  const entries = [..."abacab"].flatMap((text) => [Buffer.of(0x31), deflateSync(text)]);
  const pack = Buffer.concat([Buffer.from("PACK\0\0\0\x02\0\0\0\x06"), ...entries]);
  repo.pipe(Buffer.concat([pack, createHash("sha1").update(pack).digest()]), "index-pack", "--stdin");
  expectSame(repo, "cat-file --batch-all-objects --batch");
  expectSame(repo, "cat-file --batch-all-objects --batch --unordered");
  expect(JSON.parse(repo.ask(["collisions", "--format=json"]).stdout)).toMatchObject({ objects: 3 });
  expect(repo.ask(["collisions", "--check=39"]).status).toBe(0);
});
