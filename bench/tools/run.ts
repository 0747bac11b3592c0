import { execFileSync } from "node:child_process";
import { existsSync, mkdirSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { dirname, isAbsolute, join } from "node:path";
import { parseArgs } from "node:util";
import { duration, median } from "../figures.js";
import { GIT, ROOT, Workspace } from "../workspace.js";
import { PACKAGES, pageFrom, SITES, type Site, shownDates } from "./sites.js";

// Times whole builds of Eleventy and Docusaurus, with their own dates and with oidex's, on a repository's Markdown files.

const USAGE = `usage: npm run bench:tools -- <repository> [--sites=${Object.keys(SITES)}] [--graph=no,yes] [--runs=3]`;
/** Keeps the tools between runs. */
const TOOLS = join(ROOT, "node_modules/.cache/bench-tools");

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: { sites: { type: "string" }, graph: { type: "string" }, runs: { type: "string" } },
});
const names = values.sites?.split(",") ?? Object.keys(SITES);
const graphs = (values.graph ?? "no,yes").split(",");
const runs = Number(values.runs ?? 3);
const isKnown = names.every((name) => Object.hasOwn(SITES, name)) && graphs.every((word) => /^(no|yes)$/.test(word));
if (positionals.length !== 1 || !isKnown || !Number.isInteger(runs) || runs < 1) {
  console.error(USAGE);
  process.exit(2);
}

function installTools(): void {
  const ready = join(TOOLS, PACKAGES.join().replaceAll("/", "+"));
  if (existsSync(ready)) return;
  rmSync(TOOLS, { recursive: true, force: true });
  mkdirSync(TOOLS, { recursive: true });
  writeFileSync(join(TOOLS, "package.json"), '{ "private": true }');
  execFileSync("npm", ["install", "--ignore-scripts", "--loglevel=error", ...PACKAGES], { cwd: TOOLS, stdio: "pipe" });
  writeFileSync(ready, "");
}

/** A clone whose work tree has only the site. Returns its folder and the number of its pages. */
function makeSite(space: Workspace, site: Site, hasGraph: boolean): { folder: string; count: number } {
  const folder = join(space.newPath(), "site");
  space.git(["clone", "-q", "--no-checkout", "--shared", ".", folder]);
  // The packages lie above the site, which keeps its own `node_modules` for a build's cache.
  symlinkSync(join(TOOLS, "node_modules"), join(folder, "../node_modules"));
  if (hasGraph) space.git(["-C", folder, "commit-graph", "write", "--changed-paths", "--reachable"]);
  else space.git(["-C", folder, "config", "core.commitGraph", "false"]);
  // A name that starts with a dot is no page to the tools, and one with unusual characters may be a pattern.
  const markdown = space
    .gitLines(["ls-tree", "-r", "--name-only", "HEAD"])
    .filter((path) => /^(\w[\w.-]*\/)*\w[\w.-]*\.md$/.test(path));
  space.reseed();
  const pages = space.pick(markdown, site.pages);
  const texts = pages.map((page) => [page, pageFrom(space.git(["cat-file", "blob", `HEAD:${page}`]).toString())]);
  for (const [path, text] of [...texts, ...Object.entries(site.files(pages))]) {
    mkdirSync(dirname(join(folder, path)), { recursive: true });
    writeFileSync(join(folder, path), text);
  }
  return { folder, count: pages.length };
}

/** From nothing, as on a new CI machine: neither the tool nor oidex has a cache. */
function build(space: Workspace, site: Site, folder: string, source: string): number {
  for (const output of site.outputs) rmSync(join(folder, output), { recursive: true, force: true });
  // The tools start whichever git comes first on the path.
  const PATH = `${isAbsolute(GIT) ? `${dirname(GIT)}:` : ""}${process.env.PATH}`;
  const env = { ...space.env, PATH, DATES: source, OIDEX_CACHE: "off", NO_UPDATE_NOTIFIER: "1" };
  const [script, ...args] = site.command;
  const start = performance.now();
  execFileSync(process.execPath, [join(TOOLS, "node_modules", script), ...args], { cwd: folder, env, stdio: "pipe" });
  return performance.now() - start;
}

/** The sources take turns, so that a slow spell falls on all. Every build's dates are held against the default's. */
function rowsOf(space: Workspace, name: string, graph: string): string[] {
  const site = SITES[name];
  const { folder, count } = makeSite(space, site, graph === "yes");
  const figures = site.sources.map((source) => ({ source, times: [] as number[], differences: 0 }));
  let expected: Map<string, string> | undefined;
  for (let run = 0; run < runs; run++)
    for (const figure of figures) {
      const start = Date.now();
      figure.times.push(build(space, site, folder, figure.source));
      const dates = shownDates(join(folder, site.outputs[0]), start);
      expected ??= dates;
      if (expected.size !== count) throw new Error(`${name} dated ${expected.size} of its ${count} pages`);
      figure.differences = [...expected].filter(([page, date]) => dates.get(page) !== date).length;
      if (figure.source === "oidex" && figure.differences > 0) throw new Error(`oidex changed the dates of ${name}`);
    }
  return figures.map(
    ({ source, times, differences }) =>
      `| \`${name}\` | ${count} | ${graph} | ${source} | ${duration(median(times))} | ${differences} |`,
  );
}

installTools();
const space = new Workspace(positionals[0]);
try {
  mkdirSync(join(space.scratch, "node_modules"));
  symlinkSync(ROOT, join(space.scratch, "node_modules/oidex"));
  console.log("| Site | Pages | Commit-graph | Dates from | Median | Dates that differ |");
  console.log("| --- | ---: | --- | --- | ---: | ---: |");
  for (const name of names) for (const graph of graphs) console.log(rowsOf(space, name, graph).join("\n"));
} finally {
  space.remove();
}
