import { USUAL_SIMILARITY } from "../../changes/change.js";
import type { Check } from "../arguments.js";
import { count, flag } from "../arguments.js";

/** The least similarity of a rename, in percent, or undefined to look for none. */
export const renames: Check<number | undefined> = (value, what, call) =>
  typeof value === "number" ? count(1, 100)(value, what) : flag(value, what, call) ? USUAL_SIMILARITY : undefined;
