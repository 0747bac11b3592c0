import { COMMIT, TAG } from "../../formats/ids/oid.js";
import type { Commits } from "../../history/commits.js";
import type { Ref } from "../../refs/store.js";
import { runToEnd } from "../../steps.js";
import { readAnnotation } from "../refs.js";
import { NO_FLOOR, Routes } from "./routes.js";
import type { Tips } from "./tips.js";

interface Met {
  oid: string;
  /** The id's first four bytes, read as a little-endian machine does. */
  key: number;
  isCommit: boolean;
  isOpened: boolean;
}

/**
 * `name-rev --all` lists every commit that git has heard of by then, in the order of its table of objects. That is
 * open addressing, at most half full, where an object that is looked up again changes places with the one in its home
 * slot. So the order follows from all that was met and when, trees and tags included, and this retraces it.
 */
class MetObjects {
  slots: (Met | undefined)[] = new Array(32).fill(undefined);
  private count = 0;

  constructor(private readonly commits: Commits) {}

  /** Meets an object and all that it names. */
  open(oid: string): void {
    const { commits } = this;
    const type = commits.objects.header(oid)?.type;
    if (type === undefined) return;
    const met = this.meet(oid, type === COMMIT);
    if (type === COMMIT) this.openCommit(met, commits.nodeOf(oid), true);
    const annotation = type === TAG && !met.isOpened ? readAnnotation(commits.objects, oid) : undefined;
    if (annotation) this.meet(annotation.target, annotation.targetType === COMMIT);
    met.isOpened = true;
  }

  /** For a parent, which has been met. A commit-graph spares git from meeting its tree. */
  openParent(node: number): void {
    const { commits, slots } = this;
    const oid = commits.oidOf(node);
    const met = slots[this.slotOf(oid, keyOf(oid))];
    if (met) this.openCommit(met, node, !(commits.table.hasGraph && commits.table.isInLayer(node)));
  }

  private openCommit(met: Met, node: number, meetsTree: boolean): void {
    const { commits } = this;
    if (met.isOpened || !commits.tryLoad(node, true)) return;
    met.isOpened = true;
    if (meetsTree) this.meet(commits.treeOf(node), false);
    for (const parent of commits.parentsOf(node)) this.meet(commits.oidOf(parent), true);
  }

  private meet(oid: string, isCommit: boolean): Met {
    const { slots } = this;
    const key = keyOf(oid);
    const [home, slot] = [key & (slots.length - 1), this.slotOf(oid, key)];
    const known = slots[slot];
    if (known) {
      slots[slot] = slots[home];
      slots[home] = known;
      return known;
    }
    if (this.count++ * 2 >= slots.length - 1) {
      this.slots = new Array(slots.length * 2).fill(undefined);
      for (const met of slots) if (met) this.slots[this.slotOf(met.oid, met.key)] = met;
    }
    const met = { oid, key, isCommit, isOpened: false };
    this.slots[this.slotOf(oid, key)] = met;
    return met;
  }

  /** Where the object is, or else where it would go. */
  private slotOf(oid: string, key: number): number {
    const { slots } = this;
    let slot = key & (slots.length - 1);
    for (let met = slots[slot]; met && (met.key !== key || met.oid !== oid); met = slots[slot])
      slot = (slot + 1) & (slots.length - 1);
    return slot;
  }
}

function keyOf(oid: string): number {
  const word = Number.parseInt(oid.slice(0, 8), 16);
  return (word >>> 24) | ((word >> 8) & 0xff00) | ((word & 0xff00) << 8) | (word << 24);
}

/** The commits of `name-rev --all`, and their routes. `refs` are all there are, since even those that name nothing are listed. */
export function listEveryCommit(
  commits: Commits,
  refs: readonly Ref[],
  tips: Tips,
): { oids: string[]; routes: Routes } {
  const met = new MetObjects(commits);
  const ranked = runToEnd(tips.ranked());
  const chains = new Map(ranked.map(({ ref, chain }) => [ref.name, chain]));
  for (const ref of refs) for (const oid of chains.get(ref.name) ?? [ref.oid]) met.open(oid);
  const routes = new Routes(commits, ranked, NO_FLOOR, (parent) => met.openParent(parent));
  runToEnd(routes.complete());
  return { oids: met.slots.flatMap((slot) => (slot?.isCommit ? slot.oid : [])), routes };
}
