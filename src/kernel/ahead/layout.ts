import { MAX_ID_BYTES } from "../layout.js";

/**
 * What the kernel and its host agree on about work that is prepared ahead. This file is both AssemblyScript and TypeScript.
 *
 * A unit is a buffer that the calling thread fills with a request, and one worker then with records, an item at a time.
 *
 *   cells | the inputs of a run | records
 */
export const UNIT_KIND = 0;
/** Never used twice in a thread, and never 0. */
export const UNIT_TICKET = 1;
export const UNIT_BYTES = 2;
export const UNIT_WANTS = 3;
/** How many inputs a run has. */
export const UNIT_INPUTS = 4;
/** For the other two kinds: a pack, where its entries are listed by stretch, and the number of a stretch. */
export const UNIT_PACK = 5;
export const UNIT_ORDER = 6;
export const UNIT_STRETCH = 7;
/** Where the records of the finished items end, or 0 before the first. */
export const UNIT_END = 8;
/** Set once the calling thread has taken what there is, and wants no more. */
export const UNIT_IS_STOPPED = 9;
export const UNIT_CELLS = 16;

/** A run is some commits that are known to be needed, and a stretch is the entries in one part of a pack. */
export const RUN = 0;
export const STRETCH = 1;
/** Lists a pack's entries by stretch. It makes no records, and has an end once it is whole. */
export const ORDER = 2;

/** A stretch is 32 KiB, which is about 80 commits. */
export const STRETCH_BITS = 15;

/** An input of a run: what is wanted of it, and the ids of a commit, of its tree, and of the tree to compare that with. */
export const INPUT_WANTS = 0;
export const INPUT_COMMIT = 4;
export const INPUT_TREE = INPUT_COMMIT + MAX_ID_BYTES;
export const INPUT_OTHER_TREE = INPUT_TREE + MAX_ID_BYTES;
export const INPUT_BYTES = INPUT_OTHER_TREE + MAX_ID_BYTES;

/** What may be wanted of a commit: its tree, parents and date, its whole text too, and what it has changed. */
export const WANTS_HEAD = 1;
export const WANTS_TEXT = 2;
export const WANTS_CHANGES = 4;
/** Leaves out trees that have been deleted or have just been met, as a walk over objects does. */
export const ONLY_NEW_TREES = 8;
/** Without it, the tree is compared with nothing. */
export const HAS_OTHER_TREE = 16;
/** The bits from this one on say how many levels of trees are compared, or with 0 that all are. */
export const LEVELS_BIT = 8;

/** The index of records has this many buckets, each a line of the processor's cache. */
export const BUCKET_BITS = 13;
export const BUCKET_BYTES = 64;
export const INDEX_BYTES = BUCKET_BYTES << BUCKET_BITS;

/** What `stretchOf` returns in place of a number. */
export const NO_STRETCH = -1;
/** A place among the numbers, for the id of the pack that has the stretch. */
export const STRETCH_PACK = 0;
