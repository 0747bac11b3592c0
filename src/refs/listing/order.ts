import { type Config, textOf } from "../../setup/config.js";
import type { ByteString } from "../../text.js";
import type { Ref } from "../list.js";
import { compareVersions } from "./versions.js";

export interface SortKey {
  key: "name" | "version" | "date";
  isDescending: boolean;
}

/** Compares two positions in a list of refs. */
type Comparison = (a: number, b: number) => number;

function suffixesIn(config: Config): ByteString[] {
  const entries = config.all("versionsort.suffix");
  return (entries.length > 0 ? entries : config.all("versionsort.prereleasesuffix")).map(textOf);
}

/**
 * A plain merge sort. With some suffixes the order of versions goes round in circles, as in 1.1-rc, 1.2, 1.11 when the
 * empty suffix comes first. The result then depends on which pairs are compared, and these pairs give git's.
 */
function mergeSort(items: number[], spare: number[], start: number, end: number, compare: Comparison): void {
  if (end - start < 2) return;
  const middle = (start + end) >>> 1;
  // Both lists have the same items in this range, so each half is sorted into the spare one and merged back.
  mergeSort(spare, items, start, middle, compare);
  mergeSort(spare, items, middle, end, compare);
  for (let at = start, left = start, right = middle; at < end; at++) {
    const isLeft = right === end || (left < middle && compare(spare[left], spare[right]) <= 0);
    items[at] = spare[isLeft ? left++ : right++];
  }
}

/**
 * The positions of refs that are sorted by name, in the order of some keys. As in git, a ref with no date counts as of
 * 1970, and refs that tie keep the order of their names even if the keys descend.
 */
export function orderOf(refs: Ref[], times: (number | undefined)[], keys: SortKey[], config: Config): number[] {
  const ascending = (key: SortKey["key"]): Comparison => {
    if (key === "name") return (a, b) => a - b;
    if (key === "date") return (a, b) => (times[a] ?? 0) - (times[b] ?? 0);
    const suffixes = suffixesIn(config);
    return (a, b) => compareVersions(refs[a].name, refs[b].name, suffixes);
  };
  // A key that comes again can break no tie that it left the first time.
  const firsts = new Map<SortKey["key"], SortKey>();
  for (const item of keys) if (!firsts.has(item.key)) firsts.set(item.key, item);
  const compare = [...firsts.values()]
    .map(({ key, isDescending }): Comparison => {
      const comparison = ascending(key);
      return isDescending ? (a, b) => comparison(b, a) : comparison;
    })
    .reduceRight((next, first) => (a, b) => first(a, b) || next(a, b));
  const positions = refs.map((_, position) => position);
  mergeSort(positions, positions.slice(), 0, positions.length, compare);
  return positions;
}
