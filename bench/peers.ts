import { spawnSync } from "node:child_process";
import { existsSync, mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { ROOT, type Workspace } from "./workspace.js";

/** Later versions need a newer C library than Debian 12 has. */
const ES_GIT_VERSION = "0.6.0";
const SIMPLE_GIT_VERSION = "1.2.0";

/** The other ways of reading this repository that work here. */
export interface Peers {
  /** The command that starts the driver in `drivers/`, less its job. */
  libgit2?: string[];
  /** The folders of the packages. */
  esGit?: string;
  simpleGit?: string;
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

/** `opening` is code that opens `gitDir` with `peer`. Neither package is a dependency, so each gets a folder of its own. */
function findPackage(
  space: Workspace,
  name: string,
  version: string,
  opening: string,
): { folder?: string; note: string } {
  const home = join(ROOT, `node_modules/.cache/${name.replace("/", "+")}-${version}`);
  const folder = join(home, "node_modules", name);
  if (!existsSync(folder)) {
    mkdirSync(home, { recursive: true });
    writeFileSync(join(home, "package.json"), '{ "private": true }');
    if (spawnSync("npm", ["install", "--prefix", home, "--ignore-scripts", `${name}@${version}`]).status !== 0)
      return { note: `${name} skipped (npm could not install it)` };
  }
  const trial = `const peer = require(process.argv[1]), gitDir = process.argv[2]; ${opening}`;
  if (spawnSync(process.execPath, ["-e", trial, folder, space.gitDir], { env: space.env }).status !== 0)
    return { note: `${name} skipped (it does not load here, or cannot open the repository)` };
  return { folder, note: `${name} ${version}` };
}

export function findPeers(space: Workspace): Peers {
  const esGit = findPackage(space, "es-git", ES_GIT_VERSION, "peer.openRepository(gitDir)");
  const simpleGit = findPackage(space, "@napi-rs/simple-git", SIMPLE_GIT_VERSION, "new peer.Repository(gitDir)");
  const peers: Peers = { esGit: esGit.folder, simpleGit: simpleGit.folder, notes: [] };
  peers.notes.push(findLibgit2(space, peers), esGit.note, simpleGit.note);
  return peers;
}
