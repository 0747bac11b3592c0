export type { Change, Rename } from "./changes/change.js";
export { AmbiguousError, CorruptError, type ErrorCode, LimitError, MissingError, OidexError } from "./errors.js";
export type {
  ChangesOptions,
  FileCommit,
  FileHistoriesOptions,
  FileHistory,
  LastChange,
  LastModifiedOptions,
  PathOptions,
  TreeEntry,
  TreeOptions,
} from "./library/changes/types.js";
export { fileDates } from "./library/dates/call.js";
export type { FileDates, FileDatesOptions, FileDatesResult } from "./library/dates/types.js";
export type { DescribeOptions, Description } from "./library/describe/types.js";
export type { CommitsOptions, LogOptions } from "./library/history/types.js";
export type { AbbreviateOptions, LookupOptions, WithinOptions } from "./library/names/types.js";
export type { Commit, MailmapOptions, ObjectContent, Person, Tag } from "./library/reading/types.js";
export type { NoteOptions, Ref, RefsOptions } from "./library/refs/types.js";
export { openRepository } from "./library/repository.js";
export type { Ambiguous, BulkOptions, Found, Lookup, Missing, Name, Names, Result } from "./library/results.js";
export type { ObjectTable, ReachableOptions, ReachableTable, Row, TableOptions } from "./library/tables/types.js";
export type { OpenOptions, Repository, Snapshot } from "./library/types.js";
export type { Candidate, Hint, ObjectInfo, ObjectType } from "./types.js";
