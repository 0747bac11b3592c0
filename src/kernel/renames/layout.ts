/** What the kernel and its host agree on about the similarity of files. This file is both AssemblyScript and TypeScript. */

/** The columns. PIECES is a list of bytes, in which each piece takes PIECE_BYTES. `match.ts` explains the next two. */
export const PIECES = 0;
export const TARGET_SLOTS = 1;
export const MATCHED_SLOTS = 2;
/** Part of a blob that lies outside the kernel's memory. */
export const BLOB_PART = 3;

export const PIECE_BYTES = 8;
export const LONGEST_PIECE = 64;
