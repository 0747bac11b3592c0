import { readFileSync, rmSync } from "node:fs";
import { beforeAll, expect, test } from "vitest";
import { open, thrown } from "../harness/library.js";
import { asLines, Repo, ROOT } from "../harness/sandbox.js";

function unpack() {
  const top = Repo.empty();
  expect(top.run("tar", ["-xzf", `${ROOT}/test/fixtures/newer-git.tar.gz`, "--no-same-owner"]).status).toBe(0);
  return top;
}

let top: Repo;
beforeAll(() => {
  top = unpack();
});

const FOLDERS = [
  "reftable-sha1",
  "reftable-sha1-linked",
  "reftable-sha256",
  "reftable-sha256-linked",
  "midx-2",
  "midx-chain",
];

test.each(FOLDERS)("%s gives the answers that git 2.56 gave", (folder) => {
  const fields = readFileSync(top.path("answers"), "latin1").split(new RegExp(`(?:^|\0)(${FOLDERS.join("|")})\0`));
  const records = fields.flatMap((field, index) => (index % 2 === 1 && field === folder ? [fields[index + 1]] : []));
  expect(records.length).toBeGreaterThan(1);
  for (const record of records) {
    const [, args, status, stdout, stderr] =
      /^([^\0]*)\0(\d+)\0(.*)\0([^\0]*)$/s.exec(record === fields.at(-1) ? record.slice(0, -1) : record) ?? [];
    expect(top.at(folder).ask(args.split(" ")), args).toEqual({ status: Number(status), stdout, stderr });
  }
});

test.each(["midx-2", "midx-chain"])("%s is searched in place of the packs' own indexes", (folder) => {
  const repo = unpack().at(folder);
  const ids = repo.ask(["cat-file", "--batch-all-objects", "--batch-check=%(objectname)"]).stdout;
  const emptied = repo.packFiles(".idx").filter((index) => {
    const before = readFileSync(index);
    repo.alter(index, () => Buffer.alloc(0));
    const input = asLines(
      ids
        .trim()
        .split("\n")
        .map((oid) => oid.slice(0, 8)),
    );
    if (repo.ask(["cat-file", "--batch-check=%(objectname)"], { input }).stdout === ids) return true;
    repo.alter(index, () => before);
    return false;
  });
  expect(emptied.length).toBe(folder === "midx-2" ? 6 : 5);
});

test("a reftable branch that is spelled like a short id wins in a bulk job too", async () => {
  const repo = open(top.at("reftable-sha1"));
  const short = repo.resolve("HEAD~1").slice(0, 6);
  const results = await repo.lookupMany(new Array(100).fill(short));
  expect(results[99]).toEqual({ status: "found", oid: repo.resolve("HEAD~4"), ref: `refs/heads/${short}` });
});

test("a changed stack of reftables is seen at the next call, and a lost table is an error that names the list", () => {
  const dir = unpack().at("reftable-sha1");
  const repo = open(dir);
  expect(repo.lookup("many/17").status).toBe("missing");
  const tables = readFileSync(dir.path(".git/reftable/tables.list"), "latin1").trim().split("\n");
  dir.alter(".git/reftable/tables.list", () => Buffer.from(`${tables[0]}\n`));
  for (const table of tables.slice(1)) rmSync(dir.path(`.git/reftable/${table}`));
  expect(repo.lookup("many/17").status).toBe("found");
  for (const list of [`${tables[1]}\n`, "../config\n"]) {
    dir.alter(".git/reftable/tables.list", () => Buffer.from(list));
    expect(thrown(() => repo.resolve("main"))).toMatchObject({
      code: "corrupt",
      path: dir.path(".git/reftable/tables.list"),
    });
  }
});
