import { pacerFor } from "../../batch/schedule/pacer.js";
import type { Change, Rename } from "../../changes/change.js";
import { RenameFinder } from "../../changes/renames/finder.js";
import { withRenames } from "../../changes/renames/pairing.js";
import { runJob } from "../../history/jobs.js";
import { count, flag, listedNames, nameOf, namesOf, type OptionTable, orNull } from "../arguments.js";
import type { Call } from "../call.js";
import { jobFrom } from "../history/job.js";
import { BULK_OPTIONS } from "../names/options.js";
import type { Result } from "../results.js";
import { followFiles } from "./file-histories.js";
import { lastChanges } from "./last-modified.js";
import { renames } from "./options.js";
import { changesBetween, treeEntries } from "./trees.js";
import type {
  ChangesOptions,
  FileHistoriesOptions,
  FileHistory,
  LastChange,
  LastModifiedOptions,
  PathOptions,
  TreeEntry,
  TreeOptions,
} from "./types.js";

const PATH_OPTIONS = { paths: orNull(namesOf) } satisfies OptionTable<PathOptions>;
const CHANGES_OPTIONS = { ...PATH_OPTIONS, renames } satisfies OptionTable<ChangesOptions>;
const TREE_OPTIONS = { ...PATH_OPTIONS, recursive: flag } satisfies OptionTable<TreeOptions>;
const FILE_HISTORIES_OPTIONS = {
  at: orNull(namesOf),
  maxCount: count(0),
  copies: orNull(flag),
  ...BULK_OPTIONS,
} satisfies OptionTable<FileHistoriesOptions>;
const LAST_MODIFIED_OPTIONS = {
  at: orNull(nameOf),
  ...BULK_OPTIONS,
  firstParent: flag,
} satisfies OptionTable<LastModifiedOptions>;

export function tree(call: Call, name: unknown): TreeEntry[] {
  const text = nameOf(name);
  const { paths, recursive = false } = call.options(TREE_OPTIONS);
  return treeEntries(call.session, text, paths, recursive);
}

export function changes(call: Call, from: unknown, to: unknown): (Change | Rename)[] {
  const { session } = call;
  const [before, after] = [nameOf(from, "from"), nameOf(to, "to")];
  const { paths, renames: least } = call.options(CHANGES_OPTIONS);
  const found = changesBetween(session, before, after, paths);
  if (least === undefined) return found;
  return runJob(session.history, (commits) =>
    withRenames(found, new RenameFinder(session, commits, least, { readsIndex: true })),
  );
}

export function lastModified(call: Call, paths: unknown): Promise<Result<LastChange>[]> {
  const list = listedNames(paths, "paths", call);
  const { at = "HEAD", firstParent, signal } = call.options(LAST_MODIFIED_OPTIONS);
  return jobFrom(call, at, signal, (commits, oid) => lastChanges(call.session, commits, list, oid, firstParent));
}

export function fileHistories(call: Call, paths: unknown): Promise<Result<FileHistory>[]> {
  const list = listedNames(paths, "paths", call);
  const { at = ["HEAD"], maxCount = Infinity, copies = true, signal } = call.options(FILE_HISTORIES_OPTIONS);
  return pacerFor(call.session, signal).run(followFiles(call.session, list, at, { maxCount, copies }));
}
