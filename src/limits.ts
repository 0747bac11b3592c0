import { LimitError } from "./errors.js";
import type { ByteString } from "./text.js";

/** The bounds that give a `limit` error. Each lies well above what real repositories hold. */
export const LIMITS = {
  "name length": 2 ** 20,
  "tag depth": 1000,
  "in-memory object size": 2 ** 31 - 1,
  // Commits, tags and text files become strings, which V8 caps at about 512 MiB.
  "text size": 2 ** 28,
  // Places in an index are of 32 bits, and a larger view aborts Node 20. Packs are exempt.
  "index file size": 2 ** 32 - 1,
} as const;

export const MAX_THREADS = 64;

export function checkLimit(limit: keyof typeof LIMITS, value: number, subject: ByteString): void {
  if (value > LIMITS[limit]) throw new LimitError(limit, LIMITS[limit], subject);
}
