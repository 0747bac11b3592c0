import { count, date, flag, namesOf, type OptionTable, oneOf, orNull } from "../arguments.js";
import { BULK_OPTIONS } from "../names/options.js";
import type { CommitsOptions } from "./types.js";

export const WALK_OPTIONS = {
  paths: orNull(namesOf),
  fullHistory: flag,
  since: date,
  until: date,
  firstParent: flag,
  maxCount: count(0),
  skip: count(0),
  noMerges: flag,
  merges: flag,
  ancestryPath: flag,
  order: oneOf("topo", "date"),
  reverse: flag,
} satisfies OptionTable<CommitsOptions>;

export const LOG_OPTIONS = { ...WALK_OPTIONS, ...BULK_OPTIONS };
