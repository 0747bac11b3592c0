import type { Stores } from "../../revision/stores.js";
import { HINTS } from "../../setup/settings.js";
import type { ByteString } from "../../text.js";
import {
  abortSignal,
  badArgument,
  type Checked,
  count,
  date,
  flag,
  nameOf,
  namesOf,
  type OptionTable,
  oneOf,
} from "../arguments.js";
import type { BulkOptions } from "../results.js";
import { commitIdOf } from "./commits.js";
import type { Resolving } from "./single.js";
import type { AbbreviateOptions, LookupOptions, WithinOptions } from "./types.js";

const hint = oneOf(...HINTS);

export const BULK_OPTIONS = { signal: abortSignal } satisfies OptionTable<BulkOptions>;

/** The calls that do not take `within` refuse it, since ignoring it would change what a short id means. */
export const LOOKUP_OPTIONS = {
  hint,
  narrow: flag,
  reachableFrom: (value, what): ByteString[] => namesOf(value ?? [], what),
  before: date,
  subject: nameOf,
  within: (): ByteString[] => {
    throw badArgument("within is only for resolve, lookup, abbreviate and their bulk forms");
  },
} satisfies OptionTable<LookupOptions & WithinOptions>;

export const RESOLVE_OPTIONS = { ...LOOKUP_OPTIONS, within: namesOf };

export const ABBREVIATE_OPTIONS = {
  minLength: count(0),
  among: hint,
  avoidRefs: flag,
  within: namesOf,
} satisfies OptionTable<AbbreviateOptions>;

export function resolvingOf(stores: Stores, options: Checked<typeof LOOKUP_OPTIONS>): Resolving {
  const { narrow, reachableFrom, before, subject } = options;
  const hasClues = narrow || reachableFrom !== undefined || before !== undefined || subject !== undefined;
  if (!hasClues) return { hint: options.hint };
  const tips = (reachableFrom ?? []).map((name) => commitIdOf(stores, name));
  return { hint: options.hint, clues: { reachableFrom: tips, before, subject } };
}
