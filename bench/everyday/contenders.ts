import { execFileSync } from "node:child_process";
import { existsSync } from "node:fs";
import { join } from "node:path";
import { build } from "rolldown";
import type { Peers } from "../peers.js";
import type { Contender, Race } from "../race.js";
import { GIT, ROOT, type Workspace } from "../workspace.js";
import { CALL_JOBS } from "./call-jobs.js";
import { LIBRARY_JOBS } from "./jobs.js";
import type { Order, Side } from "./order.js";
import { programOf } from "./program.js";

// The races of the library's jobs, in which each contender is a side.

const COMMITS_FOR_CALLS = 20_000;
const CALLING_THREAD = "oidex, the calling thread";

const gitIn = ({ gitDir }: Workspace): string[] => [GIT, "-C", gitDir, "-c", "core.quotePath=false"];
const ours = (options: object, isSnapshot = false): Side => ({
  by: "oidex",
  root: ROOT,
  options: { cache: false, ...options },
  isSnapshot,
});

/** Git comes first, and a side that is undefined is left out. */
async function contendersOf(
  space: Workspace,
  program: "side" | "warm-side",
  job: string,
  others: Record<string, Side | undefined>,
): Promise<Contender[]> {
  const file = join(space.scratch, `${program}.mjs`);
  // Bundled, so that no TypeScript loader stands between the side and the library.
  if (!existsSync(file))
    await build({ input: join(ROOT, `bench/everyday/${program}.ts`), platform: "node", output: { file } });
  const { gitDir, digits } = space;
  const sides: typeof others = { git: { by: "git", command: gitIn(space) }, ...others };
  return Object.entries(sides).flatMap(([name, side]) => {
    if (!side) return [];
    const order: Order = { job, side, gitDir, digits };
    const isRival = side.by !== "git" && side.by !== "oidex";
    return { name, command: [process.execPath, file, JSON.stringify(order)], isRival, timesItself: true };
  });
}

export async function libraryRace(
  space: Workspace,
  peers: Peers,
  job: string,
  count: number,
  hasBound: boolean,
): Promise<Race> {
  const { names: namesFrom, gainsFromCache, isBrief, byLibgit2, byEsGit, bySimpleGit } = LIBRARY_JOBS[job];
  const names = namesFrom({
    git: programOf(gitIn(space)),
    count,
    ids: (most) => space.someIds(most),
    pick: (items, most) => space.pick(items, most),
  }).map((name) => Buffer.from(name).toString("latin1"));
  const contenders = await contendersOf(space, "side", job, {
    oidex: ours({}),
    "oidex, 1 thread": isBrief ? undefined : ours({ threads: 1 }),
    [CALLING_THREAD]: hasBound ? ours({ threads: 2 }) : undefined,
    "oidex, cached": gainsFromCache && ours({ cache: space.newPath() }),
    libgit2: byLibgit2 && peers.libgit2 && { by: "libgit2", command: peers.libgit2 },
    "es-git": byEsGit && peers.esGit ? { by: "es-git", folder: peers.esGit } : undefined,
    "@napi-rs/simple-git": bySimpleGit && peers.simpleGit ? { by: "simple-git", folder: peers.simpleGit } : undefined,
  });
  for (const contender of contenders) if (contender.name === CALLING_THREAD) contender.env = { OIDEX_TEST_WAIT: "1" };
  const [node, ...filling] = contenders.find(({ name }) => name === "oidex, cached")?.command ?? [];
  if (node && names.length > 0) {
    const input = Buffer.from(`${names.join("\n")}\n`, "latin1");
    execFileSync(node, filling, { env: space.env, input, stdio: ["pipe", "ignore", "inherit", "pipe"] });
  }
  return { names, contenders };
}

export async function callRace(space: Workspace, { esGit }: Peers, job: string): Promise<Race> {
  const { nameOf, byEsGit } = CALL_JOBS[job];
  const commits = space.gitLines(["rev-list", `-${COMMITS_FOR_CALLS}`, "HEAD"]);
  return {
    names: space.pick(commits, COMMITS_FOR_CALLS).map(nameOf),
    contenders: await contendersOf(space, "warm-side", job, {
      oidex: ours({}),
      "oidex, snapshot": ours({}, true),
      "es-git": byEsGit && esGit ? { by: "es-git", folder: esGit } : undefined,
    }),
  };
}
