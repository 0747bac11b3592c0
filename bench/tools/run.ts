import { execFileSync } from "node:child_process";
import { mkdirSync, symlinkSync, writeFileSync } from "node:fs";
import { dirname, isAbsolute, join } from "node:path";
import { build } from "rolldown";
import { buildWorkspaces } from "../generator/workspaces.js";
import { type Contender, type Race, race } from "../race.js";
import { LIST_HEAD, listRows } from "../report.js";
import { GIT, ROOT, Workspace } from "../workspace.js";

// usage: npm run bench:tools [-- <runs> [<example>...]]
// Times the examples that do a real tool's git work beside that tool, as whole processes, on a generated monorepo.

const PACKAGES = [
  "@changesets/git@3.0.4",
  "@conventional-changelog/git-client@2.7.0",
  "@lerna/describe-ref@6.4.1",
  "@docusaurus/utils@3.10.2",
  "@napi-rs/simple-git@1.2.0",
];

const EXAMPLES = ["changed-packages", "last-releases", "last-updates", "docusaurus-vcs", "release-commits"];

const [runs = "3", ...wanted] = process.argv.slice(2);
if (!/^[1-9]\d*$/.test(runs) || wanted.some((name) => !EXAMPLES.includes(name))) {
  console.error(`usage: npm run bench:tools [-- <runs> [${EXAMPLES.join(" | ")}]...]`);
  process.exit(2);
}

const space = new Workspace(ROOT);
try {
  const [home, repo] = [space.newPath(), space.newPath()];
  mkdirSync(home);
  writeFileSync(join(home, "package.json"), '{ "private": true }');
  execFileSync("npm", ["install", "--ignore-scripts", "--loglevel=error", ...PACKAGES], { cwd: home, stdio: "ignore" });
  symlinkSync(ROOT, join(home, "node_modules/oidex"));
  symlinkSync(join(ROOT, "node_modules/isomorphic-git"), join(home, "node_modules/isomorphic-git"));
  const { packages, pages } = buildWorkspaces(GIT, repo, (limit) => space.below(limit));

  const sources = [...EXAMPLES.map((name) => `examples/${name}`), "bench/tools/rivals", "bench/tools/page-dates"];
  const output = { dir: home, entryFileNames: "[name].mjs", chunkFileNames: "[name]-[hash].mjs" };
  for (const input of sources.map((source) => join(ROOT, `${source}.ts`)))
    await build({ input, platform: "node", external: ["oidex"], output });

  // The packages start whichever git comes first on the path.
  const env = { OIDEX_CACHE: "off", PATH: `${isAbsolute(GIT) ? `${dirname(GIT)}:` : ""}${process.env.PATH}` };
  const program = (name: string, ...args: string[]): string[] => [process.execPath, join(home, `${name}.mjs`), ...args];
  const ours = (name: string, ...args: string[]): Contender => ({
    name: "oidex",
    command: program(name, repo, ...args),
    env,
  });
  const theirs = (name: string, more: Partial<Contender> = {}, argument = "main"): Contender => ({
    name,
    command: program("rivals", name, repo, argument),
    env,
    ...more,
  });
  const isRival = true;
  const jobs: Record<string, Race> = {
    "changed-packages": {
      names: [""],
      contenders: [
        theirs("@changesets/git"),
        ours("changed-packages", "main"),
        theirs("isomorphic-git, walk", { isRival }),
      ],
    },
    "last-releases": { names: packages, contenders: [theirs("@lerna/describe-ref"), ours("last-releases")] },
    "last-updates": {
      names: space.pick(pages, 200),
      contenders: [
        theirs("@docusaurus/utils"),
        ours("last-updates"),
        theirs("@docusaurus/utils, git-eager", { isRival }),
        theirs("@napi-rs/simple-git", { isRival, most: 5 }),
        theirs("isomorphic-git, log", { isRival, most: 1 }),
      ],
    },
    "docusaurus-vcs": {
      names: space.pick(pages, 100),
      contenders: [
        { name: "@docusaurus/utils", command: program("page-dates", "git-ad-hoc", repo), env },
        { name: "oidex", command: program("page-dates", "oidex", repo), env },
        // It follows no renames, so it should disagree on when a moved page was created.
        { name: "@docusaurus/utils, git-eager", command: program("page-dates", "git-eager", repo), env, isRival },
      ],
    },
    "release-commits": {
      names: [""],
      contenders: [
        theirs("@conventional-changelog/git-client", {}, `${packages[0]}@`),
        ours("release-commits", `${packages[0]}@`),
      ],
    },
  };
  console.log(LIST_HEAD);
  for (const name of wanted.length > 0 ? wanted : EXAMPLES) {
    const figures = await race(space, jobs[name], { runs: Number(runs), isAlone: false, patience: 60_000 });
    console.log(listRows(name, figures).join("\n"));
  }
} finally {
  space.remove();
}
