import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { appendFileSync, chmodSync, existsSync, readFileSync, rmSync, symlinkSync } from "node:fs";
import { type AddressInfo, createServer } from "node:net";
import { createInterface } from "node:readline";
import { beforeAll, describe, expect, test } from "vitest";
import { GIT, newDirectory, type Repo, ROOT } from "../harness/sandbox.js";
import { cloneOf, loggedDates, save, scatteredSite, textOf } from "../sites/site.js";
import { writeRecipe } from "./recipes.js";
import { commandOf, npmTool } from "./tools.js";
import { newProject, runOn } from "./trial.js";

const REAL_GIT = execFileSync("which", [GIT], { encoding: "utf8" }).trim();
const QUIET = { ASTRO_TELEMETRY_DISABLED: "1", DOCUSAURUS_NO_PERSISTENT_CACHE: "1", NO_UPDATE_NOTIFIER: "1" };

let project: string;

beforeAll(() => {
  project = newProject("--ignore-scripts");
});

/** Gives a site a tool's packages and the packed oidex, and a git that notes each log that it is asked for. */
function install(site: Repo, tool: string) {
  if (!existsSync(`${site.home}/node_modules`)) symlinkSync(`${project}/node_modules`, `${site.home}/node_modules`);
  symlinkSync(tool.replace(/(?<=\/node_modules)\/(@[^/]+\/)?[^/]+$/, ""), site.path("node_modules"));
  site.write("package.json", '{ "private": true }');
  const bin = newDirectory();
  site.write(`${bin}/git`, `#!/bin/sh\necho "$*" >>${bin}/calls\nexec ${REAL_GIT} "$@"\n`);
  chmodSync(`${bin}/git`, 0o755);
  const env = { ...QUIET, PATH: `${bin}:${site.env.PATH}` };
  return {
    env,
    /** `logged` has the names of the files that git was started for. */
    run(args: string[], more = {}, node = process.execPath) {
      site.write(`${bin}/calls`, "");
      const answer = runOn(site, [node, commandOf(tool), ...args], { env: { ...env, ...more } });
      const logged = [...readFileSync(`${bin}/calls`, "utf8").matchAll(/\blog .*?(\w+)\.md$/gm)].map(
        ([, name]) => name,
      );
      return { ...answer, logged: [...new Set(logged)].sort() };
    },
  };
}

/** Each tool's configuration prints a line that starts so, with each page's update and creation by its name. */
const datesIn = (output: string) => JSON.parse(/^DATES (.*)/m.exec(output)?.[1] ?? "null");

const docusaurus = () => npmTool("@docusaurus/core", "3", "@docusaurus/preset-classic@3", "react@19", "react-dom@19");
const eleventy = () => npmTool("@11ty/eleventy", "3");

/** The same folders serve as docs and as blogs, which alone ask for creations. A build ends before it bundles. */
const DOCUSAURUS_CONFIG = `const { basename } = require("node:path");
  const folders = ["docs", "../../sibling/pages"];
  const shown = { showLastUpdateTime: true, showLastUpdateAuthor: true };
  function allContentLoaded({ allContent }) {
    const dates = {};
    for (const { loadedVersions } of Object.values(allContent["docusaurus-plugin-content-docs"]))
      for (const { source, lastUpdatedAt, lastUpdatedBy } of loadedVersions[0].docs)
        dates[basename(source, ".md")] = [lastUpdatedAt && lastUpdatedAt + " " + lastUpdatedBy];
    for (const { blogPosts } of Object.values(allContent["docusaurus-plugin-content-blog"]))
      for (const { metadata } of blogPosts) dates[basename(metadata.source, ".md")].push(String(+metadata.date));
    require("node:fs").writeSync(1, "\\nDATES " + JSON.stringify(dates) + "\\n");
    if (process.argv.includes("build")) process.exit();
  }
  module.exports = {
    title: "Site", url: "https://example.com", baseUrl: "/",
    future: process.env.ALONE ? {} : { experimental_vcs: require("oidex/docusaurus").vcs },
    themes: ["@docusaurus/theme-classic"],
    plugins: [
      ...["docs", "blog"].flatMap((kind) => folders.map((path, index) => ["@docusaurus/plugin-content-" + kind,
        { id: kind + index, routeBasePath: kind + index, path, ...(kind === "docs" ? shown : { onUntruncatedBlogPosts: "ignore" }) }])),
      () => ({ name: "dates", allContentLoaded }),
    ],
  };`;

/** The time of the build is printed as null. */
const ELEVENTY_CONFIG = `module.exports = (config) => {
    if (!process.env.ALONE) config.addPlugin(require("oidex/eleventy"));
    config.setUseGitIgnore(false);
    config.addGlobalData("date", process.env.DATE ?? "git Last Modified");
    config.addCollection("dates", (api) => {
      const dates = api.getAll().map(({ fileSlug, date }) => [fileSlug, Date.now() - date < 600_000 ? null : +date]);
      console.log("DATES " + JSON.stringify(Object.fromEntries(dates)));
      return [];
    });
  };`;

type Scattered = ReturnType<typeof scatteredSite>;

function cloned({ repo }: Scattered, option: string) {
  return cloneOf(repo, "clone", "--recurse-submodules", option).at("site");
}

/** With the pages whose creation oidex must leave to the tool. */
const CHECKOUTS: [name: string, make: (scattered: Scattered) => Repo, left: string[]][] = [
  ["a whole clone", ({ site }) => site, []],
  ["a shallow clone", (scattered) => cloned(scattered, "--depth=2"), []],
  ["a clone without blobs", (scattered) => cloned(scattered, "--filter=blob:none"), ["moved"]],
];

function withoutRepository() {
  const { repo, site } = scatteredSite();
  for (const path of [".git", "site/docs/part/.git"]) rmSync(repo.path(path), { recursive: true });
  return site;
}

/** Starts a development server, commits an edit that it has already built, and has it build that page again. */
async function expectNewCommitToShow(tool: string, config: [string, string], args: string[], format: string) {
  const { repo, site, pages } = scatteredSite();
  site.write(...config);
  const env = { ...site.env, ...install(site, tool).env };
  const server = spawn(process.execPath, [commandOf(tool), ...args], { cwd: site.dir, env, stdio: "pipe" });
  // A server's watcher starts some time after its first build, so the page is touched until that is noticed.
  let touching: NodeJS.Timeout | undefined;
  try {
    const seen = new Set<string>();
    const expected = [loggedDates(site, pages.plain, format)[0]];
    for await (const line of createInterface({ input: server.stdout, signal: AbortSignal.timeout(120_000) })) {
      const dates = datesIn(line);
      if (!dates) continue;
      if (seen.add(String([dates.plain].flat()[0])).size > 1) break;
      if (touching) continue;
      save(repo, "fay", { [`site/${pages.plain}`]: textOf("new") });
      expected.push(loggedDates(site, pages.plain, format)[0]);
      touching = setInterval(() => appendFileSync(site.path(pages.plain), "more\n"), 2000);
    }
    expect([...seen]).toEqual(expected);
    expect(seen.size).toBe(2);
  } finally {
    clearInterval(touching);
    server.kill("SIGKILL");
  }
}

describe("Docusaurus", () => {
  test.each(CHECKOUTS)("has its own dates in %s", (_, make, left) => {
    const scattered = scatteredSite();
    const site = make(scattered);
    site.write("docusaurus.config.js", DOCUSAURUS_CONFIG);
    const tool = install(site, docusaurus());
    // Git fetches the blobs that it lacks, so it goes second.
    const [ours, theirs] = [{}, { ALONE: "1" }].map((env) => tool.run(["build"], env));
    expect(ours, ours.stderr).toMatchObject({ status: 0, logged: left });
    expect(datesIn(ours.stdout)).toEqual(datesIn(theirs.stdout));
    for (const name of ["plain", "moved", "linked", "part", "sibling"] as const)
      expect(datesIn(ours.stdout)[name][0]).toBe(loggedDates(site, scattered.pages[name], "%ct000 %an")[0]);
  });

  test("fails as it does alone where there is no repository", () => {
    const site = withoutRepository();
    site.write("docusaurus.config.js", DOCUSAURUS_CONFIG);
    const tool = install(site, docusaurus());
    for (const env of [{}, { ALONE: "1" }])
      expect(tool.run(["build"], env)).toMatchObject({ status: 1, stderr: expect.stringContaining("date from Git") });
  });

  test("sees a new commit under its development server", async () => {
    const probe = createServer().listen(0, "127.0.0.1");
    await once(probe, "listening");
    const { port } = probe.address() as AddressInfo;
    await once(probe.close(), "close");
    const args = ["start", "--no-open", "--host=127.0.0.1", `--port=${port}`];
    await expectNewCommitToShow(docusaurus(), ["docusaurus.config.js", DOCUSAURUS_CONFIG], args, "%ct000 %an");
  });

  test("builds a site by the manual", () => {
    const { site, pages } = scatteredSite();
    writeRecipe(site, "sites.md", "docusaurus.config.mjs");
    site.write("src/pages/index.md", "Home");
    // Docusaurus dates a page that is behind a link out of the site, but cannot render it.
    rmSync(site.path("docs/manual"));
    const built = install(site, docusaurus()).run(["build", "--no-minify"]);
    expect(built, built.stderr).toMatchObject({ status: 0, logged: [] });
    const time = new Date(Number(loggedDates(site, pages.moved, "%ct000")[0])).toISOString();
    expect(readFileSync(site.path("build/docs/moved/index.html"), "utf8")).toMatch(new RegExp(`${time}.*<b>cat</b>`));
  });
});

describe("Eleventy", () => {
  const DATES = ["git Last Modified", "git Created"];

  test.each(CHECKOUTS)("has its own dates in %s, and git's where it would have none", (_, make, left) => {
    const scattered = scatteredSite();
    const site = make(scattered);
    site.write("eleventy.config.js", ELEVENTY_CONFIG);
    symlinkSync(scattered.sibling.path("pages"), site.path("beside"));
    const tool = install(site, eleventy());
    for (const [index, DATE] of DATES.entries()) {
      const [ours, theirs] = [{ DATE }, { DATE, ALONE: "1" }].map((env) => tool.run([], env));
      expect(ours, ours.stderr).toMatchObject({ status: 0, logged: index === 0 ? [] : left });
      const elsewhere = (["linked", "part", "sibling"] as const).map((name) => {
        expect(datesIn(theirs.stdout)[name]).toBeNull();
        return [name, Number(loggedDates(site, scattered.pages[name], "%at000")[index])];
      });
      expect(datesIn(ours.stdout)).toEqual({ ...datesIn(theirs.stdout), ...Object.fromEntries(elsewhere) });
    }
  });

  test("does as it does alone where there is no repository", () => {
    const site = withoutRepository();
    site.write("eleventy.config.js", ELEVENTY_CONFIG);
    const { status, stdout } = install(site, eleventy()).run([]);
    expect([status, datesIn(stdout)]).toEqual([0, { plain: null, moved: null, linked: null, part: null, draft: null }]);
  });

  test("sees a new commit while it watches", () =>
    expectNewCommitToShow(eleventy(), ["eleventy.config.js", ELEVENTY_CONFIG], ["--watch"], "%at000"));

  test("builds a site by the manual", () => {
    const { site, pages } = scatteredSite(
      (name) => `---\ndate: git Created\n---\n{{ page.date | date: "%s" }}\n${textOf(name)}`,
    );
    writeRecipe(site, "sites.md", "eleventy.config.mjs");
    expect(install(site, eleventy()).run([])).toMatchObject({ status: 0, logged: [] });
    const [, created] = loggedDates(site, pages.moved, "%at");
    expect(readFileSync(site.path("_site/docs/moved/index.html"), "utf8")).toContain(`<p>${created}\n`);
  });
});

test("VitePress builds a site by the manual", () => {
  const { site, pages } = scatteredSite();
  writeRecipe(site, "sites.md", ".vitepress/config.mjs");
  // A page that is behind a link out of the site would not find Vue.
  rmSync(site.path("docs/manual"));
  const built = install(site, npmTool("vitepress", "1")).run(["build"]);
  expect(built, built.stderr).toMatchObject({ status: 0, logged: [] });
  for (const page of [pages.moved, pages.part]) {
    const time = new Date(Number(loggedDates(site, page, "%at000")[0])).toISOString();
    expect(readFileSync(site.path(`.vitepress/dist/${page.replace(".md", ".html")}`), "utf8")).toContain(time);
  }
});

test("Astro builds a site by the manual", () => {
  const { repo, site } = scatteredSite();
  save(repo, "fay", { "site/src/content/guide.md": textOf("guide") });
  for (const file of ["src/dates.js", "src/pages/[...id].astro"]) writeRecipe(site, "sites.md", file);
  site.write(
    "src/content.config.js",
    `import { glob } from "astro/loaders";
    import { defineCollection } from "astro:content";
    export const collections = { docs: defineCollection({ loader: glob({ pattern: "*.md", base: "src/content" }) }) };`,
  );
  const node = `${npmTool(`node-${process.platform}-${process.arch}`, "22")}/bin/node`;
  const built = install(site, npmTool("astro", "7")).run(["build"], {}, node);
  expect(built, built.stderr).toMatchObject({ status: 0 });
  const time = new Date(repo.time * 1000).toISOString();
  expect(readFileSync(site.path("dist/guide/index.html"), "utf8")).toContain(`<time>${time}</time>`);
});

test("the adapters' types are Docusaurus's own, by import and by require", () => {
  const { site } = scatteredSite();
  install(site, docusaurus());
  const uses = `import type { VcsConfig } from "@docusaurus/types";
    import { vcs } from "oidex/docusaurus";
    export const config: VcsConfig = vcs;
    export const plugin: (config: never) => void = oidexDates;`;
  site.write("a.mts", `import oidexDates from "oidex/eleventy";\n${uses}`);
  site.write("a.cts", `import oidexDates = require("oidex/eleventy");\n${uses}`);
  const options = ["--strict", "--noEmit", "--skipLibCheck", "--module", "nodenext"];
  expect(site.run(`${ROOT}/node_modules/.bin/tsc`, [...options, "a.mts", "a.cts"])).toMatchObject({
    stdout: "",
    status: 0,
  });
});
