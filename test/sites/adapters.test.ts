import { afterEach, beforeEach, expect, test, vi } from "vitest";
import * as job from "../../src/library/dates/job.js";
import { vcs } from "../../src/sites/docusaurus.js";
import oidexDates from "../../src/sites/eleventy.js";
import { numbered, Repo } from "../harness/sandbox.js";
import { cloneOf, loggedDates, save, scatteredSite, textOf } from "./site.js";

/** How the adapters share their work. test/platforms/ runs them in the tools themselves. */

beforeEach(() => void vi.spyOn(job, "dateFiles"));
afterEach(() => void vi.restoreAllMocks());
const walks = () => vi.mocked(job.dateFiles).mock.calls.length;

async function askDocusaurus(site: Repo, page: string) {
  vcs.initialize({ siteDir: site.dir });
  const infos = await Promise.all(
    [vcs.getFileLastUpdateInfo, vcs.getFileCreationInfo].map((ask) => ask(site.path(page))),
  );
  return infos.map((info) => (info ? `${info.timestamp} ${info.author}` : ""));
}

function eleventyIn(site: Repo) {
  let parse: (value: unknown) => Date | undefined;
  oidexDates({ directories: { input: site.dir }, addDateParsing: (callback) => (parse = callback) });
  return (page: string, value: unknown) => parse.call({ page: { inputPath: site.path(page) } }, value);
}

test.each(["together", "in turn"])("Docusaurus's questions share their walks when they come %s", async (pace) => {
  const { site, pages } = scatteredSite();
  const answers = [];
  for (const page of Object.values(pages)) {
    answers.push(askDocusaurus(site, page));
    if (pace === "in turn") await answers.at(-1);
  }
  expect(await Promise.all(answers)).toEqual(Object.values(pages).map((page) => loggedDates(site, page, "%ct000 %an")));
  // Each of the two dates has one for the site and one for its sibling.
  expect(walks()).toBe(4);
});

test("pages in many folders beside the site need few walks", async () => {
  const repo = Repo.init();
  const pages = numbered(8, "part").map((folder) => `../${folder}/page.md`);
  const site = repo.at("site");
  site.write("docusaurus.config.js", "");
  for (const page of pages) site.write(page, textOf(page));
  save(repo, "ann");
  for (const page of pages) expect(await askDocusaurus(site, page)).toEqual(loggedDates(site, page, "%ct000 %an"));
  expect(walks()).toBe(6);
});

test("a running server sees a new commit, a new page and a restored one", async () => {
  const repo = Repo.init();
  save(repo, "ann", { "docs/a.md": textOf("a"), "docs/b.md": textOf("b") });
  repo.git("rm", "-q", "docs/b.md");
  const eleventy = eleventyIn(repo);
  const expectGitsDates = async (page: string) => {
    expect(await askDocusaurus(repo, page)).toEqual(loggedDates(repo, page, "%ct000 %an"));
    const times = ["git Last Modified", "GIT CREATED"].map((value) => String(eleventy(page, value)?.getTime()));
    expect(times).toEqual(loggedDates(repo, page, "%at000"));
  };
  await expectGitsDates("docs/a.md");
  repo.git("reset", "-q", "--hard");
  await expectGitsDates("docs/b.md");
  save(repo, "bob", { "docs/a.md": "edited", "docs/new/c.md": textOf("c") });
  for (const page of ["docs/a.md", "docs/new/c.md"]) await expectGitsDates(page);
});

test("a running server sees a shallow clone deepened", async () => {
  const { repo } = scatteredSite();
  const clone = cloneOf(repo, "shallow", "--depth=1");
  const before = await askDocusaurus(clone, "site/docs/plain.md");
  clone.git("fetch", "-q", "--unshallow");
  const after = await askDocusaurus(clone, "site/docs/plain.md");
  expect(after).toEqual(loggedDates(clone, "site/docs/plain.md", "%ct000 %an"));
  expect(after).not.toEqual(before);
});

test("a repository deep in an untracked folder is found", async () => {
  const repo = Repo.withTwoCommits();
  repo.git("init", "-q", "fetched/from/afar");
  save(repo.at("fetched/from/afar"), "ann", { "docs/a.md": textOf("a") });
  const page = "fetched/from/afar/docs/a.md";
  expect(await askDocusaurus(repo, page)).toEqual(loggedDates(repo, page, "%ct000 %an"));
});

test("Eleventy keeps every other date, and a site that asks git for none has no walk", () => {
  const repo = Repo.withTwoCommits();
  const eleventy = eleventyIn(repo);
  for (const value of [undefined, "Last Modified", "2020-01-01", new Date()])
    expect(eleventy("one.txt", value)).toBeUndefined();
  expect(eleventy("virtual.md", "git Created")).toBeUndefined();
  expect(walks()).toBe(0);
});
