import type { IoError } from "../errors.js";
import type { ReflogEntry, RefRecord, RefValue } from "../formats/refs/ref.js";
import type { ByteString } from "../text.js";

/** A loose ref that may not be read. Like a broken one, it hides the packed ref of its name. */
export interface ForbiddenRef extends Extract<RefValue, { kind: "broken" }> {
  refusal: IoError;
}

export function isForbidden(value: RefValue): value is ForbiddenRef {
  return "refusal" in value;
}

/** The refs kept under one directory, as files or as reftables. Names given to it are valid. */
export interface RefBackend {
  /** The fast form of trying each lookup rule: the only ref that a short name can mean. Undefined leaves it to the rules. */
  soleMatch(short: ByteString, among: number): RefRecord | undefined;
  /** Names that are looked up together share their freshness checks. */
  read(names: ByteString[]): (RefValue | undefined)[];
  /** The refs whose names start so, sorted. It is the same array for as long as they do not change. */
  list(prefix: ByteString): RefRecord[];
  /** `list`, without checking each file. Only the values of `loose` can change while `records` is the same array. */
  listNames(prefix: ByteString): { records: RefRecord[]; loose: RefRecord[] };
  /** At least every hex word that follows one of the lookup rules' prefixes. Unchanged parts keep their identity. */
  hexWords(): ByteString[][];
  hasLog(name: ByteString): boolean;
  /** Newest first, read only as far as it is consumed. */
  log(name: ByteString): Iterable<ReflogEntry>;
}

/** For how many prefixes a list is kept. */
export const KEPT_LISTS = 1024;

export function sameItems<T>(a: readonly T[], b: readonly T[]): boolean {
  return a.length === b.length && a.every((item, index) => item === b[index]);
}

/** Merges two sorted lists. Where both have a name, the first list's record stands. */
export function overlay<T>(upper: [ByteString, T][], lower: [ByteString, T][]): [ByteString, T][] {
  if (upper.length === 0) return lower;
  const merged: [ByteString, T][] = [];
  let next = 0;
  for (const record of upper) {
    while (next < lower.length && lower[next][0] < record[0]) merged.push(lower[next++]);
    if (lower[next]?.[0] === record[0]) next++;
    merged.push(record);
  }
  return merged.concat(lower.slice(next));
}

export function takeUnder<T>(records: Iterable<[ByteString, T]>, prefix: ByteString): [ByteString, T][] {
  const taken: [ByteString, T][] = [];
  for (const record of records) {
    if (!record[0].startsWith(prefix)) break;
    taken.push(record);
  }
  return taken;
}
