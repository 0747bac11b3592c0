import { CorruptError, LimitError, type OidexError } from "../../errors.js";
import type { ByteString } from "../../text.js";
import {
  BAD_DELTA,
  BAD_ENTRY_HEADER,
  BAD_LARGE_OFFSET,
  BAD_PARENT,
  BAD_STREAM,
  CHAIN_TOO_LONG,
  DELTA_CYCLE,
  IDS_OUT_OF_ORDER,
  IMPOSSIBLE_SIZE,
  MAX_DELTA_DEPTH,
  MISSING_BASE,
  NO_SUCH_PACK,
  OUTSIDE_A_CHUNK,
  OUTSIDE_THE_PACK,
  OWN_BASE,
  UNREADABLE_DELTA,
} from "../layout.js";

export const BEYOND_THE_INDEX = "an offset points beyond the end of the index";

const AT_AN_OFFSET: Record<number, string> = {
  [BAD_ENTRY_HEADER]: "bad entry header",
  [OWN_BASE]: "a delta is its own base",
  [MISSING_BASE]: "the base is missing for the delta",
  [DELTA_CYCLE]: "deltas form a cycle",
  [UNREADABLE_DELTA]: "unreadable delta",
  [IMPOSSIBLE_SIZE]: "impossible size",
  [BAD_STREAM]: "the data cannot be inflated",
  [BAD_DELTA]: "bad delta",
};

/** The error for one of the kernel's problems. `value` is the offset, or whatever number is wrong. */
export function errorFor(path: ByteString, problem: number, value: number): OidexError {
  switch (problem) {
    case CHAIN_TOO_LONG:
      return new LimitError("delta depth", MAX_DELTA_DEPTH, `a chain or cycle of deltas in ${path}`);
    case BAD_LARGE_OFFSET:
      return new CorruptError(path, BEYOND_THE_INDEX);
    case IDS_OUT_OF_ORDER:
      return new CorruptError(path, `its ids are out of order at position ${value}`);
    case BAD_PARENT:
      return new CorruptError(path, `invalid parent position ${value}`);
    case OUTSIDE_A_CHUNK:
      return new CorruptError(path, "a commit points outside a chunk");
    case NO_SUCH_PACK:
      return new CorruptError(path, `there is no pack ${value}`);
    case OUTSIDE_THE_PACK:
      return new CorruptError(
        path,
        `${path.replace(/pack$/, "idx")} or a delta points outside the pack, at offset ${value}`,
      );
    default:
      return new CorruptError(path, `${AT_AN_OFFSET[problem]} at offset ${value}`);
  }
}
