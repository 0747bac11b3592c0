import { UNITS } from "../layout.js";

/** Where the columns of a list of objects to unpack lie in its block. This file is both AssemblyScript and TypeScript. */

export const ROW_BITS = 14;
export const LIST_ROWS = 1 << ROW_BITS;

export const LIST_OFFSETS = 0;
/** The pack, as the kernel knows it, or 0 for an object that is left to the host. */
export const LIST_PACKS = LIST_OFFSETS + LIST_ROWS * 8;
export const LIST_SIZES = LIST_PACKS + LIST_ROWS * 4;
/** Where in the output each object goes. */
export const LIST_PLACES = LIST_SIZES + LIST_ROWS * 4;
export const LIST_STATUS = LIST_PLACES + LIST_ROWS * 4;
/** The rows by pack, family of deltas and offset, and where in that order each unit starts. */
export const LIST_ORDER = LIST_STATUS + LIST_ROWS;
export const LIST_STARTS = LIST_ORDER + LIST_ROWS * 4;
export const LIST_BYTES = LIST_STARTS + (UNITS + 1) * 4;
