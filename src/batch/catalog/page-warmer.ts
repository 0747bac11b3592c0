import type { Pack } from "../../objects/packs/pack.js";
import { touchPages } from "../../platform/memory/large-memory.js";
import type { Region } from "../../platform/memory/mapping.js";
import type { Pacer } from "../schedule/pacer.js";

/** One fault maps this much. */
const FAULT_BYTES = 2 ** 16;
const STEP_BYTES = 2 ** 25;

/** How many reads have been aimed at each mapped file, or Infinity once it has been mapped in. */
const aimed = new WeakMap<Region, number>();

async function warm(region: Region | null | undefined, reads: number, ahead: number, pacer: Pacer): Promise<void> {
  if (!region || region instanceof SharedArrayBuffer) return;
  const before = aimed.get(region) ?? 0;
  const repays = before + reads + ahead >= (4 * region.length) / FAULT_BYTES;
  aimed.set(region, repays ? Infinity : before + reads);
  for (let at = 0; repays && before < Infinity && at < region.length; at += STEP_BYTES) {
    touchPages(region.address + at, Math.min(STEP_BYTES, region.length - at));
    if (pacer.isDue) await pacer.pause();
  }
}

/**
 * Maps a pack in whole once a job's reads, at random places, would fault in nearly all of it. `share` is the part
 * of all packed objects that is being read now, and `shareAhead` what is known to follow. The packs must be pinned.
 */
export async function warmPacks(packs: Pack[], share: number, shareAhead: number, pacer: Pacer): Promise<void> {
  for (const { facts, index } of packs.filter((pack) => pack.facts.data))
    await warm(facts.data, index.table.count * share, index.table.count * shareAhead, pacer);
}
