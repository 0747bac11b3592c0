import type { ObjectInfo } from "../../types.js";
import type { AbbreviateOptions, LookupOptions, WithinOptions } from "../names/types.js";
import type { BulkOptions, Found, Name, Names, Result } from "../results.js";

type Abbreviate = boolean | AbbreviateOptions;

export interface TableOptions<Info = boolean, Disk = boolean, Short = Abbreviate> extends BulkOptions {
  /** Adds `types` and `sizes`. */
  info?: Info;
  /** Adds `diskSizes`. */
  disk?: Disk;
  /** Adds `lengths`. It is true, or the options of `abbreviate`. */
  abbreviate?: Short;
}

export interface ReachableOptions<Info = boolean, Disk = boolean, Short = Abbreviate>
  extends TableOptions<Info, Disk, Short> {
  /** Starts from every ref and every HEAD too. The range may then be empty. */
  all?: boolean;
}

interface Columns {
  /** With `info`: 1 commit, 2 tree, 3 blob, 4 tag. */
  types: Uint8Array;
  /** With `info`. */
  sizes: Float64Array;
  /** With `disk`: the bytes that the object takes as it is stored, compressed and perhaps as a delta. */
  diskSizes: Float64Array;
  /** With `abbreviate`: the digits of the shortest unique id. */
  lengths: Uint8Array;
}

type Fields = Pick<ObjectInfo, "type" | "size"> & { diskSize: number; abbreviation: string };
type FieldOf = { types: "type"; sizes: "size"; diskSizes: "diskSize"; lengths: "abbreviation" };
type SureOf<T, Keys extends keyof T> = Partial<T> & Pick<T, Keys>;

/** What a table knows of an object. */
export type Row<Sure extends keyof Columns = never> = Found & SureOf<Fields, FieldOf[Sure]>;

/**
 * Answers as typed arrays, which are the caller's own. A row that is not found holds zeros. `Sure` names the columns
 * that are known to be there.
 */
export type ObjectTable<Sure extends keyof Columns = never> = SureOf<Columns, Sure> & {
  length: number;
  /** 0 found, 1 missing, 2 ambiguous, 3 error. */
  status: Uint8Array;
  /** 20 or 32 bytes for each row. */
  ids: Uint8Array;
  /** The row as the other bulk calls give it, with candidates or the error. */
  at(row: number): Result<Row<Sure>>;
};

/** A table in which every row has its id, even one whose object is missing. */
export type ReachableTable<Sure extends keyof Columns = never> = Omit<ObjectTable<Sure>, "at"> & {
  /** A tree or a blob that a commit has also tells the oldest such commit, and its path there. */
  at(row: number): Result<Row<Sure>> & { oid: string; commit?: string; path?: string };
};

type IfAsked<Option, Names> = [Option] extends [true | object] ? Names : never;
type Asked<Info, Disk, Short> =
  IfAsked<Info, "types" | "sizes"> | IfAsked<Disk, "diskSizes"> | IfAsked<Short, "lengths">;

/** Bulk calls that make no object or string for each answer. */
export interface TableQueries {
  /** A row for each name, in order. */
  lookupTable<Info extends boolean = false, Disk extends boolean = false, Short extends Abbreviate = false>(
    names: Iterable<Name>,
    options?: TableOptions<Info, Disk, Short> & LookupOptions & WithinOptions,
  ): Promise<ObjectTable<Asked<Info, Disk, Short>>>;
  /** Every object once, in any order, as it is stored: replace refs have no say. */
  allObjects<Info extends boolean = false, Disk extends boolean = false, Short extends Abbreviate = false>(
    options?: TableOptions<Info, Disk, Short>,
  ): AsyncGenerator<ObjectTable<Asked<Info, Disk, Short>>, void>;
  /** The objects that `git rev-list --objects` lists, oldest first. A blob is looked up only if a column needs it. */
  reachableObjects<Info extends boolean = false, Disk extends boolean = false, Short extends Abbreviate = false>(
    range: Names,
    options?: ReachableOptions<Info, Disk, Short>,
  ): AsyncGenerator<ReachableTable<Asked<Info, Disk, Short>>, void>;
}
