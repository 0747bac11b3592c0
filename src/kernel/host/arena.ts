import type { Region } from "../../platform/memory/regions.js";
import { kernelMemory } from "./memory.js";

/** How much of the kernel's memory the arenas that are on probation may take. */
const PROBATION_SHARE = 1 / 8;

/**
 * A repository that is dropped unclosed, or a loop that is abandoned, gives its memory back only when a finalizer runs.
 * That is never during synchronous code, and the collector feels no pressure from the kernel's memory. So an arena is
 * at first on probation, and the oldest of these are released to make room. An owner that then proves to be alive
 * starts again with one that is not.
 */
const onProbation = new Set<Arena>();
let probationBytes = 0;
let probationLimit: number | undefined;

/** For tests of what happens when there is too little room. Undefined is the default. */
export function limitArenas(bytes: number | undefined): void {
  probationLimit = bytes;
}

/** For the start of a request, when no arena but `inUse` is in use. A paused job checks its own before it goes on. */
export function evictArenas(inUse: Arena): void {
  const limit = probationLimit ?? kernelMemory().limit * PROBATION_SHARE;
  for (const oldest of onProbation) {
    if (probationBytes <= limit) break;
    if (oldest !== inUse) oldest.release();
  }
}

/** Memory that is released together. Nothing in it may lead to its repository, which could then never be collected. */
export class Arena implements Region {
  isReleased = false;
  private readonly members = new Map<Region, number>();

  constructor(isOnProbation: boolean) {
    if (isOnProbation) onProbation.add(this);
  }

  /** Holds a region, or takes note that its size has changed. */
  hold(region: Region, bytes: number): void {
    if (onProbation.has(this)) probationBytes += bytes - (this.members.get(region) ?? 0);
    this.members.set(region, bytes);
  }

  /** For a member that is being released by itself. */
  forget(region: Region): void {
    this.hold(region, 0);
    this.members.delete(region);
  }

  release(): void {
    this.isReleased = true;
    for (const region of this.members.keys()) {
      this.forget(region);
      region.release();
    }
    onProbation.delete(this);
  }
}
