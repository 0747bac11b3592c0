import type { Readable } from "node:stream";
import type { OidexError } from "../../errors.js";
import type { Candidate, Hint, ObjectInfo } from "../../types.js";
import type { Change, LastChange, LastModifiedOptions, PathOptions, TreeEntry, TreeOptions } from "./changes.js";
import type { DescribeOptions, Description } from "./describe.js";
import type { Commit, Tag } from "./reading.js";

/**
 * A revision, as text or as bytes. In text, and in every string that oidex returns, a byte that is not
 * UTF-8 is the lone surrogate U+DC00 plus that byte, so any returned name can be passed back.
 */
export type Name = string | Uint8Array;

export interface OpenOptions {
  /** Counts the main thread, so 1 means no pool. By default a pool starts when a job would repay it. */
  threads?: number;
  /** `false` turns the type and size cache off, and a string names its folder. */
  cache?: boolean | string;
  /** Settings that override all others, like `git -c`. */
  config?: Record<string, string | number | boolean>;
  /** Stands in for `process.env`. */
  env?: Record<string, string | undefined>;
  /** Takes what git would print on stderr without stopping. */
  onWarning?: (message: string) => void;
}

export interface LookupOptions {
  /** Breaks a tie between the objects under a short id. The default is `core.disambiguate`. */
  hint?: Hint;
  /** Settles the ties that git leaves though only one answer is possible. Each option below implies it. */
  narrow?: boolean;
  /** In a tie, keeps the objects in the history of these revisions. */
  reachableFrom?: Name | Name[];
  /** In a tie, keeps the commits and tags made by then. A string is any date that git understands. */
  before?: Date | string;
  /** In a tie, keeps the commits and tags whose subject has this text in it. */
  subject?: Name;
}

export interface WithinOptions {
  /** Ids need be unique only among the commits of this range, down to one digit. Git cannot read them back. */
  within?: Name | Name[];
}

export interface AbbreviateOptions extends WithinOptions {
  /** The default is `core.abbrev`, or 4 with `among`, or 1 for a commit `within` the range. */
  minLength?: number;
  /** Makes the id unique only among objects of this kind. Read it back with the same hint. */
  among?: Hint;
  /** Lengthens an id that a ref of the same spelling would hide. */
  avoidRefs?: boolean;
}

export interface BulkOptions {
  signal?: AbortSignal;
}

export interface Found {
  status: "found";
  oid: string;
  /** The full name of the ref, when the name is just a ref. Symbolic refs are followed. */
  ref?: string;
  /** For `<rev>:<path>` and `:<path>`: the entry's mode, such as `0o100644`, and its path from the top. */
  mode?: number;
  path?: string;
  /** For `<rev>:<path>`: the tree that the path starts from. */
  tree?: string;
}

export interface Missing {
  status: "missing";
  /** Git's explanation, where it has one. */
  reason?: string;
}

export interface Ambiguous {
  status: "ambiguous";
  prefix: string;
  candidates: Candidate[];
}

export type Lookup = Found | Missing | Ambiguous;

/** One name's answer in a bulk call. What a single call would throw is a result here. */
export type Result<T> = ({ status: "found" } & T) | Missing | Ambiguous | { status: "error"; error: OidexError };

export interface ObjectContent extends ObjectInfo {
  data: Buffer;
}

export interface CommitsOptions extends PathOptions {
  /** With `paths`, follows every parent of a merge, even if one of them explains it. */
  fullHistory?: boolean;
  /** Bounds on the committer's date, both inclusive. A string is any date that git understands. */
  since?: Date | string;
  until?: Date | string;
  firstParent?: boolean;
  maxCount?: number;
}

export interface Ref {
  name: string;
  oid: string;
  /** Where the ref is an annotated tag: the object beneath all its tags. */
  peeled?: string;
}

export interface RefsOptions {
  prefix?: Name;
  /** Keeps the refs that point at this object, directly or through tags. */
  pointsAt?: Name;
  /** Keeps the refs whose commit this one reaches. */
  mergedInto?: Name;
  /** Keeps the refs whose commit reaches this one. */
  contains?: Name;
}

/** The questions that a repository and a snapshot both answer. */
export interface Queries {
  /** The full id. Throws a MissingError or an AmbiguousError. */
  resolve(name: Name, options?: LookupOptions & WithinOptions): string;
  lookup(name: Name, options?: LookupOptions & WithinOptions): Lookup;
  /** Every object whose id starts with these four or more hex digits, sorted by id. */
  candidates(prefix: Name): Candidate[];
  /** The shortest unique id. As in git, a full id need not exist. */
  abbreviate(name: Name, options?: AbbreviateOptions): string;
  info(name: Name, options?: LookupOptions): ObjectInfo;
  read(name: Name, options?: LookupOptions): ObjectContent;
  /** The content in pieces. A large object that is no delta takes constant memory. */
  stream(name: Name, options?: LookupOptions): Readable & ObjectInfo;

  lookupMany(names: Iterable<Name>, options?: LookupOptions & WithinOptions & BulkOptions): Promise<Result<Found>[]>;
  abbreviateMany(
    names: Iterable<Name>,
    options?: AbbreviateOptions & BulkOptions,
  ): Promise<Result<{ oid: string; abbreviation: string }>[]>;
  infoMany(names: Iterable<Name>, options?: LookupOptions & BulkOptions): Promise<Result<ObjectInfo>[]>;
  /** Reads ahead by a bounded amount, so memory does not grow with the number of names. */
  readMany(names: Iterable<Name>, options?: LookupOptions & BulkOptions): AsyncGenerator<Result<ObjectContent>, void>;

  /** The best common ancestor that `git merge-base` prints, if there is any. */
  mergeBase(a: Name, b: Name): string | undefined;
  /** A commit counts as its own ancestor. */
  isAncestor(ancestor: Name, descendant: Name): boolean;
  /** The ids that `git rev-list` prints for these revisions and ranges, in its order. */
  commits(range: Name | Name[], options?: CommitsOptions): string[];
  /** Those commits, parsed. It reads ahead by a bounded amount, and walks little further than it is asked. */
  log(range: Name | Name[], options?: CommitsOptions & BulkOptions): AsyncGenerator<Commit, void>;
  /** The commit that a name is or tags. */
  commit(name: Name): Commit;
  /** Throws a MissingError if the name is anything but an annotated tag. */
  tag(name: Name): Tag;
  /** A setting's last value, as `git config` prints it. */
  config(key: Name): string | undefined;
  configAll(key: Name): string[];
  /** How many commits only `name` has, and how many only `base` has. */
  aheadBehind(name: Name, base: Name): { ahead: number; behind: number };
  aheadBehindMany(
    names: Iterable<Name>,
    base: Name,
    options?: BulkOptions,
  ): Promise<Result<{ ahead: number; behind: number }>[]>;
  /** The refs under `refs/`, sorted. */
  refs(options?: RefsOptions): Ref[];

  /** What `git describe` calls a commit or a blob, or undefined if it has no name. The default is HEAD. */
  describe(name?: Name, options?: DescribeOptions): Description | undefined;
  /** An object with no name is `missing`, with git's message as the reason. */
  describeMany(names: Iterable<Name>, options?: DescribeOptions & BulkOptions): Promise<Result<Description>[]>;

  /** The entries of a tree, or of the tree of a commit, in git's order. */
  tree(name: Name, options?: TreeOptions): TreeEntry[];
  /** The files that differ between two commits or trees, as `git diff-tree -r` has them. */
  changes(from: Name, to: Name, options?: PathOptions): Change[];
  /** The last commit to change each file or folder. A path is no pattern, and may be absolute. */
  lastModified(paths: Iterable<Name>, options?: LastModifiedOptions): Promise<Result<LastChange>[]>;

  /** The full name of the branch that is checked out, or undefined if HEAD is detached. */
  currentBranch(): string | undefined;
  /** The full name of a branch's `@{upstream}`, if it has one. The default is the current branch. */
  upstream(branch?: Name): string | undefined;
  /** Likewise for `@{push}`. */
  pushRef(branch?: Name): string | undefined;
  isShallow(): boolean;

  /** Releases files and threads. Jobs that are running end with the code `closed`. */
  close(): void;
  [Symbol.dispose](): void;
}

/** Answers from what it has already seen, with no freshness checks. For tight loops. */
export type Snapshot = Queries;

/** Every answer reflects all that was on disk when the call was made. */
export interface Repository extends Queries {
  /** Absolute paths. `commonDir` differs from `gitDir` in a linked work tree. */
  readonly gitDir: string;
  readonly commonDir: string;
  /** Undefined in a bare repository. */
  readonly workTree: string | undefined;
  /** From the top of the work tree to the directory that was opened: empty, or ending in a slash. */
  readonly prefix: string;
  readonly objectFormat: "sha1" | "sha256";
  /** Where `$GIT_DIR/<path>` really is, as an absolute path. */
  gitPath(path: Name): string;
  snapshot(): Snapshot;
}
