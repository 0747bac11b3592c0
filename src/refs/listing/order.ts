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
  const compare = keys
    .map(({ key, isDescending }): Comparison => {
      const comparison = ascending(key);
      return isDescending ? (a, b) => comparison(b, a) : comparison;
    })
    .reduceRight((next, first) => (a, b) => first(a, b) || next(a, b));
  return refs.map((_, position) => position).sort(compare);
}
