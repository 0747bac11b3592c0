import type { ShortIds } from "../abbrev/short-ids.js";
import type { Report } from "../errors.js";
import type { Hash } from "../formats/ids/oid.js";
import type { IndexEntry } from "../formats/index-file.js";
import type { Commits } from "../history/commits.js";
import type { History } from "../history/history.js";
import type { ObjectDatabase } from "../objects/database.js";
import type { RefStore } from "../refs/store.js";
import type { Location } from "../setup/discovery.js";
import type { Environment } from "../setup/environment.js";
import type { Settings } from "../setup/settings.js";

/** The index, sorted by path and then stage. */
export interface Staging {
  entries: IndexEntry[];
  /** Set for a split index. */
  sharedId: string | undefined;
}

/** All that a name is evaluated against. The methods give the state as of the current request. */
export interface Stores {
  readonly location: Location;
  readonly env: Environment;
  readonly hash: Hash;
  readonly objects: ObjectDatabase;
  readonly refs: RefStore;
  readonly history: History;
  readonly shortIds: ShortIds;
  /** Undefined when nobody listens, which spares the lookups that serve only a warning. */
  readonly report: Report | undefined;
  settings(): Settings;
  commits(): Commits;
  staging(): Staging;
}

/** As git has it: there is no work tree, and `core.bare` does not say that there should be one. */
export function isBareRepository(stores: Stores): boolean {
  return stores.location.workTree === undefined && stores.settings().isBare !== false;
}
