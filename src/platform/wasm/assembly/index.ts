/**
 * The kernel: the loops over bytes that JavaScript runs too slowly. This folder is AssemblyScript, which
 * the build compiles to WebAssembly. `../kernel.ts` draws the memory and is the only caller.
 */
export { applyDelta } from "./delta";
export { inflate, stoppedAt } from "./inflate";
export { sameEntries } from "./tree";
export { xxhash64 } from "./xxhash";
