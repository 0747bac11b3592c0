import type { IdTable } from "../../formats/ids/id-table.js";

/** Commits that a file knows, used in place: one layer of git's commit-graph, or our own saved table. */
export interface Layer {
  /** The ids, sorted. A commit's row is its position here. */
  readonly table: IdTable;
  /** How many rows the layers below have. Parents are rows that count through all the layers. */
  readonly base: number;
  /** Writes the parents from `parents[0]` on, and returns how many there are. */
  parents(position: number, parents: number[]): number;
  date(position: number): number;
  copyTree(position: number, ids: Int32Array, at: number): void;
}

export interface SavedLayer extends Layer {
  /** The rows that are only ids: parents that had not been read, and commits that the repository has since lost. */
  readonly unknown: Iterable<number>;
  /** Set if the repository has been repacked since, which made opening it cost more. */
  readonly isOutdated: boolean;
  /** False once the file has been written to in place. */
  isIntact(): boolean;
  release(): void;
}

/**
 * Parents as the table and its file keep them. A commit has two links: its first parent, and its second or else minus
 * two minus a place in `moreParents`, where a count and the rest follow. -1 is no parent.
 */
export function readLinks(links: Int32Array, moreParents: ArrayLike<number>, row: number, parents: number[]): number {
  const second = links[row * 2 + 1];
  if (links[row * 2] === -1) return 0;
  parents[0] = links[row * 2];
  if (second === -1) return 1;
  if (second >= 0) {
    parents[1] = second;
    return 2;
  }
  const count = moreParents[-2 - second];
  for (let index = 1; index <= count; index++) parents[index] = moreParents[index - 2 - second];
  return count + 1;
}
