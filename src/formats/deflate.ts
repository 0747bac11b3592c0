import { BEST_RATIO } from "../kernel/layout.js";

/** Exposes a false size before anything is allocated. */
export function couldInflateTo(compressedLength: number, size: number): boolean {
  return size <= compressedLength * BEST_RATIO;
}
