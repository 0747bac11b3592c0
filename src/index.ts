export { AmbiguousError, CorruptError, type ErrorCode, LimitError, MissingError, OidexError } from "./errors.js";
export type { Change, LastChange, TreeEntry } from "./library/api/changes.js";
export type { DescribeOptions, Description } from "./library/api/describe.js";
export type {
  AbbreviateOptions,
  Lookup,
  LookupOptions,
  Name,
  ObjectContent,
  OpenOptions,
  Repository,
  Result,
  Snapshot,
  WithinOptions,
} from "./library/api/queries.js";
export type { Commit, Tag } from "./library/api/reading.js";
export { openRepository } from "./library/repository.js";
export type { Candidate, Hint, ObjectInfo, ObjectType } from "./types.js";
