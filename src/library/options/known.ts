import type { DescribeOptions } from "../api/describe.js";
import type { CommitsOptions } from "../api/history.js";
import type { AbbreviateOptions, LookupOptions } from "../api/names.js";
import type { OpenOptions, Repository } from "../api/queries.js";
import type { TableOptions } from "../api/tables.js";

/** An object with the keys of some options and no others, so that the compiler keeps the table complete. */
type Keys<Options> = Record<keyof Options, true>;
type Last<List> = List extends [...unknown[], infer Item] ? Item : never;
type OptionsOf<Call> = Call extends (...args: infer List) => unknown
  ? Exclude<Last<Required<List>>, Iterable<unknown> | undefined>
  : never;
/** The calls that take options, and the keys of each. */
type Table = {
  [Call in keyof Repository as [OptionsOf<Repository[Call]>] extends [never] ? never : Call]: Keys<
    OptionsOf<Repository[Call]>
  >;
} & { openRepository: Keys<OpenOptions> };

const BULK = { signal: true } as const;
const LOOKUP: Keys<LookupOptions> = { hint: true, narrow: true, reachableFrom: true, before: true, subject: true };
const ABBREVIATE: Keys<AbbreviateOptions> = { minLength: true, among: true, avoidRefs: true, within: true };
const COLUMNS: Keys<TableOptions> = { info: true, disk: true, abbreviate: true, ...BULK };
const WALK: Keys<CommitsOptions> = {
  paths: true,
  fullHistory: true,
  since: true,
  until: true,
  firstParent: true,
  maxCount: true,
  skip: true,
  noMerges: true,
  merges: true,
  ancestryPath: true,
  order: true,
  reverse: true,
};
const DESCRIBE: Keys<DescribeOptions> = {
  tags: true,
  all: true,
  match: true,
  exclude: true,
  firstParent: true,
  long: true,
  always: true,
  abbrev: true,
  candidates: true,
  exactMatch: true,
  contains: true,
};

const TABLE: Table = {
  openRepository: { threads: true, cache: true, config: true, env: true, onWarning: true },
  resolve: { ...LOOKUP, within: true },
  lookup: { ...LOOKUP, within: true },
  abbreviate: ABBREVIATE,
  info: LOOKUP,
  read: LOOKUP,
  stream: LOOKUP,
  lookupMany: { ...LOOKUP, ...BULK, within: true },
  abbreviateMany: { ...ABBREVIATE, ...BULK },
  infoMany: { ...LOOKUP, ...BULK },
  readMany: { ...LOOKUP, ...BULK },
  lookupTable: { ...LOOKUP, ...COLUMNS, within: true },
  allObjects: COLUMNS,
  commits: WALK,
  log: { ...WALK, ...BULK },
  aheadBehindMany: BULK,
  refs: { prefix: true, pointsAt: true, mergedInto: true, contains: true },
  describe: DESCRIBE,
  describeMany: { ...DESCRIBE, ...BULK },
  tree: { paths: true, recursive: true },
  changes: { paths: true },
  lastModified: { at: true, firstParent: true, ...BULK },
};

/** The options of each call that takes any, and of each option that has options of its own. */
export const KNOWN_OPTIONS: Record<string, Record<string, true> | undefined> = {
  ...TABLE,
  "lookupTable.abbreviate": ABBREVIATE,
  "allObjects.abbreviate": ABBREVIATE,
};
