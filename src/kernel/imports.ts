/**
 * What the kernel asks of its host. Any of these may overwrite the shared places that `layout.ts` draws. Each signature
 * costs a compilation at the start, so all have the same one.
 */

/** Where this thread's area starts. */
export declare const area: usize;

/** Reads a page of a file to `frame`, or else brings the file into memory and returns 0. */
export declare function readPage(fileId: u32, frame: usize, offset: f64): i32;

/** Throws the error for a problem at an offset of a file. */
export declare function reject(fileId: u32, problem: i32, offset: f64): i32;

/** Tells of an id that a search has met, and returns whether the object fits. */
export declare function meet(table: usize, position: u32, unused: f64): i32;

/** Has the host choose among the objects that start with the prefix at `id`. Returns 0 if it chose none. */
export declare function breakTie(id: usize, digits: u32, unused: f64): i32;

/** For a tree that the kernel cannot read itself: puts its bytes in memory, gives their size, and returns where they are, or 0. */
export declare function supplyTree(id: usize, side: u32, depth: f64): i32;

/** The cell of a loose object, or 0. */
export declare function readLooseCell(table: usize, position: u32, unused: f64): i32;

/** Opens a pack of a table set, which is given by its table's place and its own number there. Returns 0 if that fails. */
export declare function openPack(table: u32, pack: u32, unused: f64): i32;

/** Makes a column at least this long. */
export declare function makeRoom(owner: usize, column: u32, bytes: f64): i32;

/** Asks one of the questions that `commits/layout.ts` lists. */
export declare function askOfCommit(question: u32, node: u32, value: f64): i32;

/** Asks one of the questions that `changes/layout.ts` lists. */
export declare function askOfChanges(question: u32, subject: u32, value: f64): i32;
