import type { Regions } from "../platform/memory/regions.js";
import type { Stores } from "../revision/stores.js";
import type { Hint } from "../types.js";
import type { Chunk } from "./names/chunk.js";

/** What the engine needs of a session. */
export interface Host extends Stores {
  readonly regions: Regions;
  begin(): unknown;
  checkOpen(): void;
}

/** What is asked of each name. */
export interface Job {
  hint?: Hint | undefined;
  needsInfo?: boolean;
  /** The pack and offset of each object, from which its contents can be read. */
  needsLocation?: boolean;
  needsDiskSize?: boolean;
  needsDeltaBase?: boolean;
  /** Even a full id that is only to be abbreviated must be that of an object. */
  needsPresence?: boolean;
  abbreviate?: { minLength?: number | undefined; among?: Hint | undefined; avoidRefs?: boolean } | undefined;
  /** The ids come from the object store, so refs and replacements have no say. */
  asStored?: boolean;
  /** A full id that is also a ref's name is deferred, so that it can be warned of. */
  warnsOfFullIds?: boolean;
  /** Paths are deferred, so that symbolic links in them can be followed. */
  followsLinks?: boolean;
  /** Uses the cache however small the job, and fails if it cannot be saved. */
  buildsCache?: boolean;
  /** One of several that a call makes, which saves the cache itself after the last. */
  isPart?: boolean;
  signal?: AbortSignal | undefined;
}

/** Where a job's names come from. */
export interface Feed {
  /** Whether each chunk is a request of its own, as from a stream, and not part of one call. */
  readonly isStream: boolean;
  /** Waits for at least one name. False at the end. */
  fill(chunk: Chunk): boolean;
  /** False if `fill` might wait, in which case the answers so far must go out first. */
  isReady(): boolean;
  /** About how many names are known to be still to come. */
  remaining(): number;
}
