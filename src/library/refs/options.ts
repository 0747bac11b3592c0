import { isWellFormed } from "../../describe/patterns.js";
import type { SortKey } from "../../refs/listing/order.js";
import { type ByteString, toText } from "../../text.js";
import { badArgument, type Check, flag, nameOf, namesOf, type OptionTable, oneOf, orNull } from "../arguments.js";
import type { NoteOptions, RefsOptions } from "./types.js";

const prefix: Check<ByteString> = (value, what) => {
  const text = nameOf(value, what);
  if (/[*?[]/.test(text))
    throw badArgument(`${what} is plain text, and no ref's name has a wildcard: patterns go in 'match'`);
  return text;
};

const patterns: Check<ByteString[]> = (value, what) => {
  const list = namesOf(value, what);
  const bad = list.find((pattern) => !isWellFormed(pattern));
  if (bad === undefined) return list;
  throw badArgument(`${what} has the pattern '${toText(bad)}', with an open '[', an unknown class or a last '\\'`);
};

const sortKey = oneOf("name", "version", "date", "-name", "-version", "-date");

const sortKeys: Check<SortKey[]> = (value, what, call) =>
  Array.from(Array.isArray(value) ? value : [value], (item) => {
    const text = sortKey(item, what, call);
    return { key: text.replace("-", "") as SortKey["key"], isDescending: text.startsWith("-") };
  });

export const REFS_OPTIONS = {
  prefix: orNull(prefix),
  match: orNull(patterns),
  pointsAt: nameOf,
  mergedInto: nameOf,
  contains: nameOf,
  sort: orNull(sortKeys),
  dates: flag,
} satisfies OptionTable<RefsOptions>;

export const NOTE_OPTIONS = { ref: orNull(nameOf) } satisfies OptionTable<NoteOptions>;
