import { mkdirSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { relative } from "node:path";
import { afterEach, expect, test, vi } from "vitest";
import { fileDates } from "../../src/index.js";
import * as files from "../../src/platform/files.js";
import { moving } from "../changes/moving.js";
import { IS_REFERENCE_GIT, Repo } from "../harness/sandbox.js";
import { cloneOf, loggedDates, save, scatteredSite, textOf } from "./site.js";

afterEach(() => {
  vi.unstubAllEnvs();
  vi.restoreAllMocks();
});

/** The call reads the process's own environment. */
async function datesIn(repo: Repo, paths: string[], options = {}) {
  for (const [name, value] of Object.entries(repo.env)) vi.stubEnv(name, value);
  const spelled = (path: string) => `${repo.dir}/${path}`;
  const dates = await fileDates(paths.map(spelled), { created: true, ...options });
  return (path: string) => dates.get(spelled(path));
}

async function expectGitsDates(repo: Repo, paths: string[], pages: string[]) {
  const get = await datesIn(repo, paths);
  for (const page of pages) {
    const { status, updated, created } = get(page);
    const logged = loggedDates(repo, page);
    expect([status, updated?.oid ?? "", created?.oid ?? ""], page).toEqual([
      logged[0] ? "found" : "missing",
      ...logged,
    ]);
  }
  return get;
}

const { repo, site, pages } = scatteredSite();

test("a page has git's dates behind a link, in a submodule, in a sibling repository and untracked", async () => {
  await expectGitsDates(site, [".", "../../sibling"], Object.values(pages));
  await expectGitsDates(site, Object.values(pages), Object.values(pages));
  await expectGitsDates(
    site,
    ["docs/manual"],
    [pages.linked, "../manual/linked.md", "docs/manual/../manual/linked.md"],
  );
});

test("a relative path counts from the working directory, and a link that is the file has its own dates", async () => {
  const [folder, link] = ["docs", "docs/manual"].map((path) => relative(".", site.path(path)));
  const { updated, created } = (await fileDates([folder])).get(link);
  expect([updated?.author.name, created]).toEqual(["eve", undefined]);
});

test("a link to a folder that is named has its own dates, besides the files behind it", async () => {
  await expectGitsDates(scatteredSite().site, ["docs/manual"], ["docs/manual", "docs/manual/linked.md"]);
});

test.each([1, 2, 3])("files that move, merge and go have git's dates, in history %i", async (seed) => {
  const { repo: own, paths } = moving(seed, 40);
  own.git("symbolic-ref", "HEAD", "refs/heads/m39");
  // Every path that any commit has is on disk, so those that HEAD lacks have the commit that deleted them.
  for (const path of paths) own.write(path, "");
  const get = await datesIn(own, ["."]);
  for (const path of paths) {
    const ask = (...flags: string[]) => own.git("log", "-1", "--format=%H", ...flags, "--", path);
    const { updated, created } = get(path);
    expect(updated?.oid ?? "", path).toBe(ask());
    // Older versions follow another path through a merge.
    if (updated && IS_REFERENCE_GIT) expect(created?.oid ?? "", path).toBe(ask("--follow", "--diff-filter=A"));
  }
});

test("untracked folders are not listed, unless they are named, hold a repository or were once committed", async () => {
  const own = Repo.init();
  save(own, "ann", { "docs/a.md": textOf("a"), "api/deep/b.md": textOf("b"), ".gitignore": "node_modules\n" });
  own.git("rm", "-rq", "--cached", "api");
  save(own, "bob", { ".gitignore": "node_modules\napi\n" });
  for (const path of ["node_modules/x/c.md", "build/d.md", "api/new/e.md"]) own.write(path, "");
  const [near, far] = [own.at("docs/cloned"), own.at("build/far")];
  for (const inner of [near, far]) {
    own.git("init", "-q", inner.dir);
    save(inner, "cat", { "f.md": textOf("f") });
  }
  const listing = vi.spyOn(files, "listDirectory");
  const all = ["docs/a.md", "api/deep/b.md", "node_modules/x/c.md", "build/d.md", "api/new/e.md", "docs/cloned/f.md"];
  const get = await expectGitsDates(own, ["."], all);
  const listed = listing.mock.calls.map(([path]) => relative(own.dir, path)).filter((path) => !path.includes(".git"));
  expect(listed.sort()).toEqual(["", "api", "api/deep", "docs", "docs/cloned"]);
  expect(get("build/far/f.md")).toMatchObject({ status: "error", error: { code: "bad-argument" } });
  await expectGitsDates(own, ["build"], ["build/far/f.md", "build/d.md"]);
});

test("loops of links end, and links that are untracked or lead nowhere do no harm", async () => {
  const own = Repo.init();
  save(own, "ann", { "a/one.md": textOf("one"), "b/two.md": textOf("two"), "c/three.md": textOf("three") });
  for (const [target, link] of [
    ["../b", "a/b"],
    ["../a", "b/a"],
    ["self", "a/self"],
    ["absent", "a/broken"],
  ])
    symlinkSync(target, own.path(link));
  save(own, "bob");
  symlinkSync("../c", own.path("a/c"));
  await expectGitsDates(own, ["a"], ["a/b/a/b/two.md", "a/self", "a/broken", "a/c/three.md"]);
});

test("names are neither patterns nor always UTF-8", async () => {
  const own = Repo.init();
  save(own, "ann", { "[id]/*.md": textOf("star"), ":é.md": textOf("colon") });
  writeFileSync(Buffer.from(`${own.dir}/\xff.md`, "latin1"), textOf("byte"));
  save(own, "bob", { "[id]/a.md": textOf("a") });
  const get = await expectGitsDates(own, ["."], ["[id]/*.md", ":é.md"]);
  expect(get("\udcff.md").created?.author.name).toBe("bob");
});

test("a file that was not asked for, or a folder, is a bad argument, and one that is not there is missing", async () => {
  const get = await datesIn(site, ["docs/part", pages.plain]);
  for (const path of [pages.moved, pages.sibling, "docs/part/pages"])
    expect(get(path), path).toMatchObject({ status: "error", error: { code: "bad-argument" } });
  expect(get("docs/part/absent/none.md").status).toBe("missing");
});

test("with no repository each file has the error, and before the first commit each is missing", async () => {
  const own = Repo.empty();
  for (const path of ["a.md", "deep/b.md"]) own.write(path, "");
  const get = await datesIn(own, ["."]);
  for (const path of ["a.md", "deep/b.md"]) expect(get(path)).toMatchObject({ error: { code: "not-a-repository" } });
  own.git("init", "-q");
  expect(["a.md", "deep/b.md"].map(await datesIn(own, ["."])).map(({ status }) => status)).toEqual([
    "missing",
    "missing",
  ]);
});

test("a repository that is damaged fails its own files alone", async () => {
  const own = Repo.withTwoCommits();
  const inner = own.at("inner");
  own.git("init", "-q", "inner");
  rmSync(inner.loosePath(inner.commit("three")));
  const get = await expectGitsDates(own, ["."], ["one.txt"]);
  expect(get("inner/three.txt").status).toBe("error");
});

test("a shallow clone says so, and a submodule that is not checked out has no files", async () => {
  const clone = cloneOf(repo, "shallow", "--depth=3").at("site");
  mkdirSync(clone.path("docs/part/pages"));
  const get = await expectGitsDates(clone, ["."], [pages.plain, pages.moved, pages.linked, pages.part]);
  expect([pages.plain, pages.linked].map((page) => get(page).shallow)).toEqual([true, true]);
  expect((await datesIn(clone, ["."], { created: false }))(pages.linked).shallow).toBeUndefined();
});

test("without blobs a page that was moved and edited still has its last update", async () => {
  const get = await datesIn(cloneOf(repo, "blobless", "--filter=blob:none"), ["site"], { copies: false });
  const updated = { oid: loggedDates(site, pages.moved)[0] };
  expect(get(`site/${pages.moved}`)).toMatchObject({ status: "error", error: { code: "missing" }, updated });
  expect(get(`site/${pages.plain}`).created?.author.name).toBe("ann");
});

test("a copy has its original's creation unless copies are left out, and people can be mapped", async () => {
  const own = Repo.init();
  save(own, "ann", { "en.md": textOf("page"), ".mailmap": "Bob Mapped <bob@example.com>\n" });
  save(own, "bob", { "fr.md": `${textOf("page")}bonjour\n` });
  expect((await expectGitsDates(own, ["."], ["fr.md"]))("fr.md").created?.author.name).toBe("ann");
  const { created } = (await datesIn(own, ["."], { copies: false, mailmap: true }))("fr.md");
  expect(created?.author.name).toBe("Bob Mapped");
});

test("mistaken arguments are errors, and a signal stops the call", async () => {
  for (const [paths, options, message] of [
    ["docs", {}, "paths must be a list"],
    [[""], {}, "paths[0] is empty"],
    [[7], {}, "paths[0] must be a string"],
    [["."], { create: true }, "'created'"],
    [["."], { created: "yes" }, "created must be true or false"],
  ])
    await expect(fileDates(paths, options)).rejects.toMatchObject({
      code: "bad-argument",
      message: expect.stringContaining(message),
    });
  await expect(fileDates([site.dir], { signal: AbortSignal.abort() })).rejects.toMatchObject({ code: "aborted" });
});
