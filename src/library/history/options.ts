import { count, date, flag, namesOf, type OptionTable, oneOf, orNull } from "../arguments.js";
import { renames } from "../changes/options.js";
import { BULK_OPTIONS } from "../names/options.js";
import type { CommitsOptions, LogOptions } from "./types.js";

export const WALK_OPTIONS = {
  all: flag,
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

export const COUNT_OPTIONS = { ...WALK_OPTIONS, ...BULK_OPTIONS };

export const LOG_OPTIONS = {
  ...COUNT_OPTIONS,
  changes: (value, what, call): boolean | "combined" =>
    typeof value === "string" ? oneOf("combined")(value, what, call) : flag(value, what, call),
  renames,
  mailmap: flag,
} satisfies OptionTable<LogOptions>;
