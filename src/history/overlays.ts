import type { Commit } from "../formats/objects/commit.js";
import type { Replacements } from "../refs/replacements.js";
import type { CommitTable } from "./table/table.js";

/** A commit that is not as it says. A replaced one has the stand-in's facts, read afresh for each request. */
export interface Overlay {
  oid: string;
  /** The parents that a shallow boundary or a graft gives it. */
  override: string[] | undefined;
  isReplaced: boolean;
  /** Known once it is loaded. */
  parents: number[];
  standIn: Commit | undefined;
}

/** By node. */
export function overlaysOf(
  table: CommitTable,
  overrides: Map<string, string[]>,
  { refs: replacements }: Replacements,
): Map<number, Overlay> {
  const overlays = new Map<number, Overlay>();
  for (const oid of [...overrides.keys(), ...replacements.keys()]) {
    const isReplaced = replacements.has(oid);
    overlays.set(table.nodeOf(oid), { oid, override: overrides.get(oid), isReplaced, parents: [], standIn: undefined });
  }
  return overlays;
}
