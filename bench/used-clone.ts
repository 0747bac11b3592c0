import { cpSync, existsSync, mkdirSync, renameSync, rmSync } from "node:fs";
import { join } from "node:path";
import type { Workspace } from "./workspace.js";

/** How many of HEAD's first parents came after the last `git gc`, at most. */
const RECENT_COMMITS = 400;
/** They came in this many equal parts. Each is the pack of a fetch, but for the newest, which are loose. */
const PARTS = 12;
const LOOSE_PARTS = 2;

const oidOf = (line: string): string => line.split(" ", 1)[0];
const asInput = (lines: string[]): Buffer => Buffer.from(lines.map((line) => `${line}\n`).join(""), "latin1");

/**
 * Stores the workspace's repository in `folder`, as a developer's clone holds it some weeks after a `git gc`: one old
 * pack, a small one for each fetch, loose objects on top, and a commit-graph that lacks all that came since.
 */
export function makeUsedClone(source: Workspace, folder: string): void {
  const draft = `${folder}.unfinished`;
  const objects = join(draft, "objects");
  rmSync(draft, { recursive: true, force: true });
  mkdirSync(join(objects, "pack"), { recursive: true });
  const [commonDir] = source.gitLines(["rev-parse", "--path-format=absolute", "--git-common-dir"]);
  for (const name of ["config", "packed-refs", "refs", "reftable", "shallow"])
    if (existsSync(join(commonDir, name))) cpSync(join(commonDir, name), join(draft, name), { recursive: true });
  cpSync(join(source.gitDir, "HEAD"), join(draft, "HEAD"));
  const inClone = (args: string[], input?: Buffer): Buffer => source.git([`--git-dir=${draft}`, ...args], input);
  inClone(["config", "core.bare", "true"]);

  const line = source.gitLines(["rev-list", "--first-parent", `-${2 * RECENT_COMMITS + 1}`, "HEAD"]);
  const tips = Array.from({ length: PARTS + 1 }, (_, part) => line[Math.ceil((line.length >> 1) * (1 - part / PARTS))]);
  const listed = (range: string): string[] => source.gitLines(["rev-list", "--objects", "--missing=allow-any", range]);
  const parts = tips.slice(1).map((tip, part) => listed(`${tips[part]}..${tip}`));
  const recent = new Set(parts.flat().map(oidOf));
  const old = listed("--all").filter((object) => !recent.has(oidOf(object)));

  for (const part of [old, ...parts.slice(0, -LOOSE_PARTS)])
    if (part.length > 0)
      source.git(["pack-objects", "-q", "--delta-base-offset", join(objects, "pack/pack")], asInput(part));
  const newest = source.git(["pack-objects", "-q", "--stdout"], asInput(parts.slice(-LOOSE_PARTS).flat()));
  inClone(["unpack-objects", "-q"], newest);
  inClone(["commit-graph", "write", "--stdin-commits"], asInput([tips[0]]));
  renameSync(draft, folder);
}
