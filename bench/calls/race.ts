import { execFileSync } from "node:child_process";
import { join } from "node:path";
import type { Figure, Plan } from "../figures.js";
import type { Peers } from "../peers.js";
import { GIT, ROOT, type Workspace } from "../workspace.js";

const COMMITS = 20_000;

export function raceCalls(space: Workspace, { esGit }: Peers, job: string, { isAlone }: Plan): Figure[] {
  const commits = space.writeLines(space.pick(space.gitLines(["rev-list", `-${COMMITS}`, "HEAD"]), COMMITS));
  const args = [job, space.gitDir, commits, isAlone ? "alone" : "all", esGit ?? ""];
  const printed = execFileSync(process.execPath, ["--import", "tsx", join(ROOT, "bench/calls/time.ts"), ...args], {
    cwd: ROOT,
    env: { ...space.env, REF_GIT: GIT },
    encoding: "utf8",
  });
  return JSON.parse(printed);
}
