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
} from "./api.js";
export { AmbiguousError, CorruptError, type ErrorCode, LimitError, MissingError, OidexError } from "./errors.js";
export { openRepository } from "./repository.js";
export type { Candidate, Hint, ObjectInfo, ObjectType } from "./types.js";
