/** What the kernel and its host agree on about a walk over commits. This file is both AssemblyScript and TypeScript. */

/** A walk's columns, after its queue. */
export const MARKS = 1;
/** The tips as the host gave them, and then each of them once. */
export const TIPS = 2;
export const STARTS = 3;
/** The commits that a walk passed while it was settled, some of which have since proved excluded. */
export const PASSED = 4;
export const UNSORTED = 5;
export const SORTED = 6;
/** The commits that the last call gave. */
export const TAKEN = 7;
/** The parents of all that were given. */
export const BOUNDARY = 8;
/** Each of these is explained in the file that fills it. */
export const PENDING = 9;
export const CHILD_COUNTS = 10;
export const NEW_PARENTS_AT = 11;
export const NEW_PARENTS = 12;
export const MERGES = 13;

/** A commit's marks. */
export const SEEN = 1;
export const EXCLUDED = 1 << 1;
/** The left end of `A...B` reaches it. */
export const LEFT = 1 << 2;
export const QUEUED = 1 << 3;
export const GIVEN = 1 << 4;
export const BENEATH_PATH = 1 << 5;
export const ABOVE_PATH = 1 << 6;
/** An excluded tip. */
export const BOTTOM = 1 << 7;
/** It changed none of the paths that matter. */
export const TREESAME = 1 << 8;
/** Its parents have been put in the queue. */
export const ADVANCED = 1 << 9;
export const IN_BOUNDARY = 1 << 10;
/** A merge that was judged again once the walk was settled, and whether it differs from its first parent. */
export const REJUDGED = 1 << 11;
export const DIFFERS_FROM_FIRST = 1 << 12;

/** A walk's options. `history/walk/options.ts` explains those that a caller chooses. */
export const FIRST_PARENT = 1;
export const FULL_HISTORY = 1 << 1;
export const SPARSE = 1 << 2;
export const REWRITES_PARENTS = 1 << 3;
export const LISTS_BOUNDARY = 1 << 4;
export const REPORTS_ABSENT = 1 << 5;
export const IGNORES_ABSENT = 1 << 6;
/** The walk is settled before any commit is given, and its limits apply as it is. Git calls this a limited walk. */
export const LIMITED = 1 << 7;
/** The queue goes by generations, which makes exclusion exact. Limits then apply after the sorting. */
export const BY_GENERATION = 1 << 8;
