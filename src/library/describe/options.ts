import { DEFAULT_CANDIDATES, type Describing } from "../../describe/describer.js";
import { isWellFormed } from "../../describe/patterns.js";
import { UnsupportedError } from "../../errors.js";
import { type ByteString, toText } from "../../text.js";
import { badArgument, type Check, type Checked, count, flag, namesOf, type OptionTable } from "../arguments.js";
import { BULK_OPTIONS } from "../names/options.js";
import type { DescribeOptions } from "./types.js";

export interface DescribeRequest extends Describing {
  contains: boolean;
}

const globs: Check<ByteString[]> = (value, what) => {
  const patterns = namesOf(value ?? [], what);
  const bad = patterns.find((glob) => !isWellFormed(glob));
  if (bad === undefined) return patterns;
  throw badArgument(`${what} has the glob '${toText(bad)}', with an open '[', an unknown class or a last '\\'`);
};

const declined: Check<void> = (value, what) => {
  if (value) throw new UnsupportedError(`describe with ${what}, which reads the work tree`);
};

export const DESCRIBE_OPTIONS = {
  tags: flag,
  all: flag,
  match: globs,
  exclude: globs,
  firstParent: flag,
  long: flag,
  always: flag,
  abbrev: count(0),
  candidates: count(0),
  exactMatch: flag,
  contains: flag,
  dirty: declined,
  broken: declined,
} satisfies OptionTable<DescribeOptions & Record<"dirty" | "broken", never>>;

export const DESCRIBE_MANY_OPTIONS = { ...DESCRIBE_OPTIONS, ...BULK_OPTIONS };

const DEFAULTS = {
  tags: false,
  all: false,
  match: [],
  exclude: [],
  firstParent: false,
  long: false,
  always: false,
  contains: false,
};

export function requestOf(options: Checked<typeof DESCRIBE_OPTIONS>): DescribeRequest {
  const { long, abbrev, exactMatch, candidates = DEFAULT_CANDIDATES } = options;
  if (long && abbrev === 0) throw badArgument("long and an abbrev of 0 cannot be used together");
  return { ...DEFAULTS, ...options, abbrev, candidates: exactMatch ? 0 : candidates };
}
