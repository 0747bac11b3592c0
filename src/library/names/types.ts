import type { Candidate, Hint, ObjectInfo } from "../../types.js";
import type { BulkOptions, Found, Lookup, Name, Names, Result } from "../results.js";

export interface LookupOptions {
  /** Breaks a tie between the objects under a short id. The default is `core.disambiguate`. */
  hint?: Hint;
  /** Settles the ties that git leaves though only one answer is possible. Each option below implies it. */
  narrow?: boolean;
  /** In a tie, keeps the objects in the history of these revisions. */
  reachableFrom?: Names;
  /** In a tie, keeps the commits and tags made by then. A string is any date that git understands. */
  before?: Date | string;
  /** In a tie, keeps the commits and tags whose subject has this text in it. */
  subject?: Name;
}

export interface WithinOptions {
  /** Ids need be unique only among the commits of this range, down to one digit. Git cannot read them back. */
  within?: Names;
}

export interface AbbreviateOptions extends WithinOptions {
  /** The default is `core.abbrev`, or 4 with `among`, or 1 for a commit `within` the range. */
  minLength?: number;
  /** Makes the id unique only among objects of this kind. Read it back with the same hint. */
  among?: Hint;
  /** Lengthens an id that a ref of the same spelling would hide. */
  avoidRefs?: boolean;
}

/** From names to ids, and from ids to short names. */
export interface NameQueries {
  /** The full id. Throws a MissingError or an AmbiguousError. */
  resolve(name: Name, options?: LookupOptions & WithinOptions): string;
  lookup(name: Name, options?: LookupOptions & WithinOptions): Lookup;
  /** Every object whose id starts with these four or more hex digits, sorted by id. */
  candidates(prefix: Name): Candidate[];
  /** The shortest unique id. As in git, a full id need not exist. */
  abbreviate(name: Name, options?: AbbreviateOptions): string;
  info(name: Name, options?: LookupOptions): ObjectInfo;

  lookupMany(names: Iterable<Name>, options?: LookupOptions & WithinOptions & BulkOptions): Promise<Result<Found>[]>;
  abbreviateMany(
    names: Iterable<Name>,
    options?: AbbreviateOptions & BulkOptions,
  ): Promise<Result<{ oid: string; abbreviation: string }>[]>;
  infoMany(names: Iterable<Name>, options?: LookupOptions & BulkOptions): Promise<Result<ObjectInfo>[]>;
}
