import { spawnSync } from "node:child_process";
import { existsSync, mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { ROOT, type Workspace } from "./workspace.js";

/** Later versions need a newer C library than Debian 12 has. */
const ES_GIT_VERSION = "0.6.0";

/** The other ways of reading this repository that work here. */
export interface Peers {
  /** The command that starts the driver in `drivers/`, less its job. */
  libgit2?: string[];
  /** The folder of the package. */
  esGit?: string;
  /** Each peer with its version, or with the reason why it is skipped. */
  notes: string[];
}

function findLibgit2(space: Workspace, peers: Peers): string {
  const program = space.newPath();
  if (spawnSync("cc", ["-O2", join(ROOT, "bench/drivers/libgit2.c"), "-lgit2", "-o", program]).status !== 0)
    return "libgit2 skipped (it needs a C compiler and libgit2-dev)";
  const command = [program, space.gitDir, String(space.digits)];
  const { status, stdout } = spawnSync(program, [...command.slice(1), "version"], { env: space.env, encoding: "utf8" });
  if (status !== 0) return "libgit2 skipped (it cannot open the repository)";
  peers.libgit2 = command;
  return `libgit2 ${stdout.trim()}`;
}

function findEsGit(space: Workspace, peers: Peers): string {
  const home = join(ROOT, `node_modules/.cache/es-git-${ES_GIT_VERSION}`);
  const folder = join(home, "node_modules/es-git");
  if (!existsSync(folder)) {
    mkdirSync(home, { recursive: true });
    writeFileSync(join(home, "package.json"), '{ "private": true }');
    const args = ["install", "--prefix", home, "--ignore-scripts", `es-git@${ES_GIT_VERSION}`];
    if (spawnSync("npm", args).status !== 0) return "es-git skipped (npm could not install it)";
  }
  const trial = ["-e", "require(process.argv[1]).openRepository(process.argv[2])", folder, space.gitDir];
  if (spawnSync(process.execPath, trial, { env: space.env }).status !== 0)
    return "es-git skipped (it does not load here, or cannot open the repository)";
  peers.esGit = folder;
  return `es-git ${ES_GIT_VERSION}`;
}

export function findPeers(space: Workspace): Peers {
  const peers: Peers = { notes: [] };
  peers.notes.push(findLibgit2(space, peers), findEsGit(space, peers));
  return peers;
}
