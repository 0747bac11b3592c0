import type { KernelFile } from "../../kernel/host/files.js";
import type { Pack } from "../../objects/packs/pack.js";
import type { Pacer } from "../schedule/pacer.js";

/** One fault maps this much. */
const FAULT_BYTES = 2 ** 16;
const STEP_BYTES = 2 ** 25;

/** How many reads have been aimed at each file, or Infinity once it has been mapped in. */
const aimed = new WeakMap<KernelFile, number>();

async function warm(file: KernelFile, reads: number, ahead: number, pacer: Pacer): Promise<void> {
  const before = aimed.get(file) ?? 0;
  const repays = before + reads + ahead >= (4 * file.size) / FAULT_BYTES;
  aimed.set(file, repays ? Infinity : before + reads);
  for (let at = 0; repays && before < Infinity && at < file.size; at += STEP_BYTES) {
    file.touch(at, STEP_BYTES);
    if (pacer.isDue) await pacer.pause();
  }
}

/**
 * Maps a pack in whole once a job's reads, at random places, would fault in nearly all of it. `share` is the part
 * of all packed objects that is being read now, and `shareAhead` what is known to follow. The packs must be pinned.
 */
export async function warmPacks(packs: Pack[], share: number, shareAhead: number, pacer: Pacer): Promise<void> {
  for (const { data, index } of packs)
    await warm(data, index.table.count * share, index.table.count * shareAhead, pacer);
}
