import { createHash } from "node:crypto";
import { copyFileSync, existsSync, mkdirSync, renameSync, rmSync } from "node:fs";
import { basename } from "node:path";
import { asLines, type Repo } from "./sandbox.js";

// The ways in which git stores one history. The matrix goes through them all, and property tests and the soak draw one.

/** The objects that first appear in a stretch of history, newest first, as `git pack-objects` reads them. */
interface Era {
  objects: string[];
  /** Its commits, newest first. */
  commits: string[];
}

/** Where each era ends, as a share of the commits. */
const ERA_ENDS = [0.4, 0.7, 0.93, 1];
/** A smaller pack is read whole, so it never takes the paths of a real one. */
const LARGE_PACK = 64 * 1024;

function erasOf(repo: Repo): Era[] {
  const list = (...options: string[]) =>
    repo.lines("--no-replace-objects", "rev-list", "--all", "--topo-order", "--reverse", ...options);
  const [commits, objects] = [list(), list("--objects", "--in-commit-order")];
  const listed = new Set(objects.map((line) => line.split(" ")[0]));
  objects.push(...repo.allIds().filter((oid) => !listed.has(oid)));
  const cuts = [0, ...ERA_ENDS.map((share) => Math.floor(share * commits.length))];
  const startOf = (cut: number) => (cut < commits.length ? objects.indexOf(commits[cut]) : objects.length);
  return ERA_ENDS.map((_, era) => ({
    objects: objects.slice(startOf(cuts[era]), startOf(cuts[era + 1])).reverse(),
    commits: commits.slice(cuts[era], cuts[era + 1]).reverse(),
  }));
}

/** Fills a repository's emptied folder of objects, from the old one. */
class Packer {
  private readonly old: Repo;
  private count = 0;

  constructor(private readonly repo: Repo) {
    renameSync(repo.path(".git/objects"), repo.path(".git/old-objects"));
    for (const folder of ["pack", "info"]) mkdirSync(repo.path(`.git/objects/${folder}`), { recursive: true });
    this.old = repo.at(".", { GIT_OBJECT_DIRECTORY: repo.path(".git/old-objects") });
  }

  /** Packs take turns to have a reverse index, and to name the bases of deltas by offset or by id. */
  pack(...eras: Pick<Era, "objects">[]) {
    const isEven = this.count++ % 2 === 0;
    const noise = createHash("shake256", { outputLength: LARGE_PACK }).update(`${this.count}`).digest();
    const ballast = this.old.pipe(noise, "hash-object", "-w", "--stdin");
    const objects = [...eras.toReversed().flatMap((era) => era.objects), ballast];
    const command = ["-c", `pack.writeReverseIndex=${isEven}`, "pack-objects", "-q", "--threads=1"];
    const stem = this.repo.path(".git/objects/pack/pack");
    return `${stem}-${this.old.pipe(asLines(objects), ...command, ...(isEven ? ["--delta-base-offset"] : []), stem)}`;
  }

  loosen({ objects }: Era) {
    const { stdout } = this.old.askGit(["pack-objects", "-q", "--window=0", "--stdout"], { input: asLines(objects) });
    this.repo.pipe(stdout, "unpack-objects", "-q");
  }

  graph(eras: Era[], ...options: string[]) {
    const commits = asLines(eras.flatMap((era) => era.commits));
    this.repo.pipe(commits, "commit-graph", "write", "--stdin-commits", ...options);
  }

  finish() {
    rmSync(this.repo.path(".git/old-objects"), { recursive: true });
  }
}

/** What a few fetches and commits leave. */
function packsAndLoose(packer: Packer, eras: Era[]) {
  for (const era of eras.slice(0, 3)) packer.pack(era);
  packer.loosen(eras[3]);
}

const ARRANGEMENTS = {
  "one pack": (packer, eras) => packer.pack(...eras),
  "packs and loose objects": packsAndLoose,
  "a stale commit-graph": (packer, eras) => {
    packsAndLoose(packer, eras);
    packer.graph(eras.slice(0, 2));
  },
  "a chain of commit-graphs": (packer, eras) => {
    packsAndLoose(packer, eras);
    for (const era of eras.slice(0, 3)) packer.graph([era], "--split=no-merge", "--changed-paths");
  },
  "a multi-pack index": (packer, eras, repo) => {
    for (const era of eras.slice(0, 3)) packer.pack(era);
    repo.git("multi-pack-index", "write");
    packer.pack(eras[3]);
    packer.graph(eras);
  },
  // Commits come to lie in one when they are unreachable during a `git gc`, and a branch takes them up again.
  "a cruft pack": (packer, eras, repo) => {
    const [kept, dropped] = [packer.pack(eras[0], eras[1]), packer.pack(eras[2])];
    const packs = `${basename(kept)}.pack\n-${basename(dropped)}.pack\n`;
    const stem = repo.path(".git/objects/pack/cruft");
    repo.pipe(packs, "pack-objects", "-q", "--threads=1", "--cruft", stem);
    for (const file of repo.packFiles("")) if (file.startsWith(dropped)) rmSync(file);
    for (const file of repo.packFiles("")) renameSync(file, file.replace("/cruft-", "/pack-"));
    packer.loosen(eras[3]);
    packer.graph(eras.slice(0, 2));
  },
  // The lender has the commit-graph. One pack is in both, so that the size on disk is the same for either copy.
  "an alternate": (packer, eras, repo) => {
    packer.pack(eras[0]);
    packer.pack(eras[1]);
    packer.graph(eras.slice(0, 2));
    renameSync(repo.path(".git/objects"), repo.path("../lender"));
    repo.write(".git/objects/info/alternates", `${repo.path("../lender")}\n`);
    mkdirSync(repo.path(".git/objects/pack"));
    const stem = packer.pack(eras[2]);
    for (const extension of [".pack", ".idx"])
      copyFileSync(stem + extension, repo.path(`../lender/pack/${basename(stem)}${extension}`));
    packer.loosen(eras[3]);
  },
} satisfies Record<string, (packer: Packer, eras: Era[], repo: Repo) => unknown>;

export type Layout = keyof typeof ARRANGEMENTS;
export const LAYOUTS = Object.keys(ARRANGEMENTS) as Layout[];

/** Consecutive numbers go through all the layouts, and through these with each of them. */
export const layoutFor = (seed: number) => LAYOUTS[seed % LAYOUTS.length];
export const threadsFor = (seed: number) => [1, 2, 5][seed % 3];

export const hasGraph = (repo: Repo) =>
  [".git/objects/info/commit-graph", ".git/objects/info/commit-graphs", "../lender/info/commit-graph"].some((path) =>
    existsSync(repo.path(path)),
  );

/** Stores a repository's objects anew. It gains an unreachable blob for each pack, and keeps all else. */
export function layOut(repo: Repo, layout: Layout) {
  const eras = erasOf(repo);
  const packer = new Packer(repo);
  ARRANGEMENTS[layout](packer, eras, repo);
  packer.finish();
  return repo;
}
