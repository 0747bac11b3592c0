import { execFileSync } from "node:child_process";
import { mkdirSync, symlinkSync, writeFileSync } from "node:fs";
import { dirname, isAbsolute, join } from "node:path";
import { build } from "rolldown";
import { buildWorkspaces } from "../generator/workspaces.js";
import type { Contender, Job } from "../jobs.js";
import { race } from "../race.js";
import { TABLE_HEAD, tableRows } from "../report.js";
import { GIT, ROOT, Workspace } from "../workspace.js";

// usage: npm run bench:tools [-- <runs>]
// Times the three examples that do a real tool's git work beside that tool, as whole processes, on a generated monorepo.

const PACKAGES = [
  "@changesets/git@3.0.4",
  "@lerna/describe-ref@6.4.1",
  "@docusaurus/utils@3.10.2",
  "@napi-rs/simple-git@1.2.0",
];

const space = new Workspace(ROOT);
try {
  const [home, repo] = [space.newPath(), space.newPath()];
  mkdirSync(home);
  writeFileSync(join(home, "package.json"), '{ "private": true }');
  execFileSync("npm", ["install", "--ignore-scripts", "--loglevel=error", ...PACKAGES], { cwd: home, stdio: "ignore" });
  symlinkSync(ROOT, join(home, "node_modules/oidex"));
  symlinkSync(join(ROOT, "node_modules/isomorphic-git"), join(home, "node_modules/isomorphic-git"));
  const { packages, pages } = buildWorkspaces(GIT, repo, (limit) => space.below(limit));

  const examples = ["changed-packages", "last-releases", "last-updates"].map((name) =>
    join(ROOT, `examples/${name}.ts`),
  );
  for (const input of [...examples, join(ROOT, "bench/tools/rivals.ts")])
    await build({ input, platform: "node", external: ["oidex"], output: { dir: home, entryFileNames: "[name].mjs" } });

  // The packages start whichever git comes first on the path.
  const env = { OIDEX_CACHE: "off", PATH: `${isAbsolute(GIT) ? `${dirname(GIT)}:` : ""}${process.env.PATH}` };
  const program = (name: string, ...args: string[]): string[] => [process.execPath, join(home, `${name}.mjs`), ...args];
  const ours = (name: string): Contender => ({ name: "oidex", command: program(name, repo, "main"), env });
  const theirs = (name: string, more: Partial<Contender> = {}): Contender => ({
    name,
    command: program("rivals", name, repo, "main"),
    env,
    ...more,
  });
  const isRival = true;
  const jobs: Record<string, Job> = {
    "changed-packages": {
      names: [""],
      contenders: [theirs("@changesets/git"), ours("changed-packages"), theirs("isomorphic-git, walk", { isRival })],
    },
    "last-releases": { names: packages, contenders: [theirs("@lerna/describe-ref"), ours("last-releases")] },
    "last-updates": {
      names: space.sample(pages.length, 200).map((index) => pages[index]),
      contenders: [
        theirs("@docusaurus/utils"),
        ours("last-updates"),
        theirs("@docusaurus/utils, git-eager", { isRival }),
        theirs("@napi-rs/simple-git", { isRival, most: 5 }),
        theirs("isomorphic-git, log", { isRival, most: 1 }),
      ],
    },
  };
  console.log(TABLE_HEAD);
  for (const [name, job] of Object.entries(jobs))
    console.log(tableRows(await race(space, name, job, Number(process.argv[2] ?? 3), false)));
} finally {
  space.remove();
}
