/** What the kernel and its host agree on about the similarity of files. This file is both AssemblyScript and TypeScript. */

/**
 * The columns. FINGERPRINTS is a list of numbers, which `fingerprint.ts` draws. A tally takes two columns: the bytes in
 * each bucket, and a list of the buckets that have any. One is for the file that is being cut, and one for the target.
 */
export const FINGERPRINTS = 0;
export const CUT_TALLY = 1;
export const TARGET_TALLY = 3;
/** Part of a blob that lies outside the kernel's memory. */
export const BLOB_PART = 5;

export const LONGEST_PIECE = 64;
export const BUCKETS = 107927;

/** The columns of the numbered versions of files, which `versions.ts` explains. VERSIONS takes two. */
export const VERSIONS = 0;
export const VERSION_KEY = 2;
export const ROW_VERSIONS = 3;
