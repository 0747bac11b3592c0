import { formatId, parseId } from "../../formats/ids/oid.js";
import type { Commits } from "../../history/commits.js";
import { commitAt, peel } from "../../revision/evaluate.js";
import type { Stores } from "../../revision/stores.js";
import type { Chunk } from "./chunk.js";
import type { Revision } from "./parse.js";

const parents: number[] = [];

/** A commit-graph may hold a commit that the repository has lost, and no step starts from one of those. */
function knownCommit(commits: Commits, { ids, words }: Chunk, number: number, isPresent: boolean): number {
  const node = commits.knownNodeAt(ids, number);
  const needsCheck = node >= 0 && !isPresent && commits.generations.layers.length > 0;
  return needsCheck && !commits.objects.store.has(formatId(ids, number * words, words)) ? -1 : node;
}

function climb(commits: Commits, start: number, parent: number, generations: number): number {
  let node = start;
  for (let step = 0; step < generations && parent > 0; step++) {
    if (step > commits.size || !commits.tryLoad(node, true) || commits.readParents(node, parents) < parent) return -1;
    node = parents[parent - 1];
  }
  return node;
}

/**
 * The third stage: takes a revision's row through its steps, and to its tree if a path follows. A commit goes
 * through the commit table with no string, and anything else by the rule. Whether the result exists is seen later.
 */
export function takeSteps(stores: Stores, revision: Revision, starts: Chunk): boolean {
  const { ids, words } = starts;
  const { number } = revision;
  const at = number * words;
  const commits = stores.commits();
  let { isPresent } = revision;
  for (const step of revision.steps) {
    let node = knownCommit(commits, starts, number, isPresent);
    if (step.kind === "parent" || step.kind === "ancestor") {
      const beneath = node < 0 ? commitAt(stores, formatId(ids, at, words)) : undefined;
      if (beneath !== undefined) node = commits.nodeOf(beneath);
      if (node >= 0) node = step.kind === "parent" ? climb(commits, node, step.n, 1) : climb(commits, node, 1, step.n);
      if (node < 0) return false;
      commits.table.copyId(node, ids, at);
    } else if (step.kind !== "peel") return false;
    else if (node >= 0 && step.to === "tree") commits.copyTree(node, ids, at);
    else if (node < 0 || step.to === "blob" || step.to === "tag") {
      const peeled = peel(stores, formatId(ids, at, words), step.to, () => revision.text);
      if (peeled === undefined) return false;
      parseId(peeled, ids, at, words);
    }
    isPresent = false;
  }
  if (!revision.hasPath) return true;

  const node = knownCommit(commits, starts, number, isPresent);
  revision.root = (node >= 0 ? commits.treeOf(node) : stores.objects.rootOf(formatId(ids, at, words))) ?? "";
  revision.date = node >= 0 ? commits.dateOf(node) : 0;
  return revision.root !== "";
}
