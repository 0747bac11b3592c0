export { AmbiguousError, CorruptError, type ErrorCode, LimitError, MissingError, OidexError } from "./errors.js";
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
} from "./library/api.js";
export type { Change, LastChange, TreeEntry } from "./library/changes-api.js";
export type { DescribeOptions, Description } from "./library/describe-api.js";
export type { Commit, Tag } from "./library/reading-api.js";
export { openRepository } from "./library/repository.js";
export type { Candidate, Hint, ObjectInfo, ObjectType } from "./types.js";
