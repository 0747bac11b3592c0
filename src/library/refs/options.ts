import { nameOf, type OptionTable, orNull } from "../arguments.js";
import type { RefsOptions } from "./types.js";

export const REFS_OPTIONS = {
  prefix: orNull(nameOf),
  pointsAt: nameOf,
  mergedInto: nameOf,
  contains: nameOf,
} satisfies OptionTable<RefsOptions>;
