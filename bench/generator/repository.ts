import { spawnSync } from "node:child_process";
import { mkdirSync, readdirSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { writeHistory } from "./history.js";
import { ObjectStore } from "./object-store.js";
import { type GenerateOptions, OptionError, resolveOptions } from "./options.js";
import { writePackedRefs } from "./packed-refs.js";
import { Random } from "./random.js";

interface GeneratedRepository {
  /** The hex id of refs/heads/main. */
  head: string;
  objects: number;
  commits: number;
  packs: number;
  loose: number;
  refs: number;
}

/** Writes a bare SHA-1 repository into `dir`, which must be empty or absent. Synchronous, on one core. */
export function generateRepository(dir: string, options: GenerateOptions): GeneratedRepository {
  const { objects, packs, loose, refs, seed, midx } = resolveOptions(options);
  refuseOccupied(dir);
  for (const path of ["objects/pack", "objects/info", "refs/heads", "refs/tags"]) {
    mkdirSync(join(dir, path), { recursive: true });
  }

  const random = new Random(seed);
  const history = writeHistory(new ObjectStore(join(dir, "objects"), { objects, packs, loose }), random);
  writePackedRefs(join(dir, "packed-refs"), history, refs, random);
  writeFileSync(join(dir, "config"), "[core]\n\trepositoryformatversion = 0\n\tfilemode = true\n\tbare = true\n");
  // HEAD comes last, so an interrupted run leaves nothing that git takes for a repository.
  writeFileSync(join(dir, "HEAD"), "ref: refs/heads/main\n");
  if (midx) writeMultiPackIndex(dir);
  return { head: history.head, objects, commits: history.commits.length, packs, loose, refs };
}

function refuseOccupied(dir: string): void {
  const stats = statSync(dir, { throwIfNoEntry: false });
  if (stats === undefined) return;
  if (!stats.isDirectory()) throw new OptionError(`'${dir}' is not a directory`);
  if (readdirSync(dir).length > 0) throw new OptionError(`'${dir}' is not empty`);
}

function writeMultiPackIndex(dir: string): void {
  const git = process.env.REF_GIT || "git";
  const { error, status, stderr } = spawnSync(git, [`--git-dir=${dir}`, "multi-pack-index", "write"], {
    encoding: "utf8",
  });
  if (status !== 0) throw new Error(`'${git} multi-pack-index write' failed: ${error?.message ?? stderr.trim()}`);
}
