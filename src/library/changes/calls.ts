import { flag, listedNames, nameOf, namesOf, type OptionTable, orNull } from "../arguments.js";
import type { Call } from "../call.js";
import { jobFrom } from "../history/job.js";
import { BULK_OPTIONS } from "../names/options.js";
import type { Result } from "../results.js";
import { lastChanges } from "./last-modified.js";
import { changesBetween, treeEntries } from "./trees.js";
import type { Change, LastChange, LastModifiedOptions, PathOptions, TreeEntry, TreeOptions } from "./types.js";

const CHANGES_OPTIONS = { paths: orNull(namesOf) } satisfies OptionTable<PathOptions>;
const TREE_OPTIONS = { ...CHANGES_OPTIONS, recursive: flag } satisfies OptionTable<TreeOptions>;
const LAST_MODIFIED_OPTIONS = {
  at: orNull(nameOf),
  firstParent: flag,
  ...BULK_OPTIONS,
} satisfies OptionTable<LastModifiedOptions>;

export function tree(call: Call, name: unknown): TreeEntry[] {
  const text = nameOf(name);
  const { paths, recursive = false } = call.options(TREE_OPTIONS);
  return treeEntries(call.session, text, paths, recursive);
}

export function changes(call: Call, from: unknown, to: unknown): Change[] {
  return changesBetween(call.session, nameOf(from, "from"), nameOf(to, "to"), call.options(CHANGES_OPTIONS).paths);
}

export function lastModified(call: Call, paths: unknown): Promise<Result<LastChange>[]> {
  const list = listedNames(paths, "paths", call);
  const { at = "HEAD", firstParent, signal } = call.options(LAST_MODIFIED_OPTIONS);
  return jobFrom(call, at, signal, (commits, oid) => lastChanges(call.session, commits, list, oid, firstParent));
}
