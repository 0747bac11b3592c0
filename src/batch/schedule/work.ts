import type { Address } from "../../kernel/host/calls.js";
import type { Hint } from "../../types.js";
import type { ShardTables } from "../tables/search-tables.js";

/**
 * What threads hand each other. Rows are grouped into units, `starts[u]` up to `starts[u + 1]`, and
 * a unit is served by one thread. All columns are in the kernel's memory, so a chunk is one small message.
 */
export type Work = NameWork | ContentWork;

export interface Question {
  /** The bits of `kernel/names/layout.ts`. */
  wants: number;
  /** With `core.disambiguate` applied. */
  hint: Hint | undefined;
  /** For abbreviations. */
  least: number;
  among: Hint | undefined;
  /** Replace refs can change an object's type, and shards know nothing of them. */
  hasReplacements: boolean;
}

/** A unit is a range of the fanout: some buckets, or part of a very full one. */
export interface NameWork {
  kind: "names";
  starts: Uint32Array;
  chunk: Address;
  words: number;
  question: Question;
  tables: ShardTables;
}

/** A unit is a run of the list's order. */
export interface ContentWork {
  kind: "contents";
  starts: Uint32Array;
  list: Address;
  output: Address;
}

/** Serves the units of one piece of work on one thread. */
export interface Shard {
  serve(unit: number): void;
}
