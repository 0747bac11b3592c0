import { MODE_TREE } from "../formats/objects/tree.js";
import { lstat, pathFrom } from "../platform/files.js";
import { hasPromisorRemote } from "../setup/promisors.js";
import type { ByteString } from "../text.js";
import { stagedAt } from "./staging.js";
import type { Stores } from "./stores.js";
import { entryAtPath, normalizePath } from "./tree-path.js";

/** Git's explanations for a path that was not found. `prefix` leads from the top to the current directory. */

/** A path that leaves the work tree is never looked for, so a revision cannot probe the rest of the disk. */
function isOnDisk({ location }: Stores, path: ByteString): boolean {
  const staysInside = path !== "" && !path.startsWith("/") && normalizePath(path) !== undefined;
  return staysInside && lstat(pathFrom(location.base, path)) !== undefined;
}

export function isPartialClone(stores: Stores): boolean {
  return hasPromisorRemote(stores.settings().config, stores.location.format, undefined);
}

export function promisedTreeMessage(oid: string): ByteString {
  return `unable to read tree (${oid}): it is absent from this partial clone, and oidex never fetches`;
}

/** Where a partial clone lacks the root or a tree on the way to a path, that is the reason, though git says otherwise. */
export function whyNotFollowed(stores: Stores, root: string, path: ByteString): ByteString | undefined {
  if (!isPartialClone(stores)) return undefined;
  let tree = root;
  for (const part of path.replace(/\/$/, "").split("/")) {
    if (!stores.objects.header(tree)) return promisedTreeMessage(tree);
    const entry = entryAtPath(stores.objects, tree, part);
    if (entry?.mode !== MODE_TREE) break;
    tree = entry.oid;
  }
  return undefined;
}

/** Explains why one path is not in any number of revisions. It looks at the disk and the settings only once. */
export function whyNotInTrees(
  stores: Stores,
  path: ByteString,
  prefix: ByteString,
): (revision: ByteString, root: string | undefined) => ByteString {
  const [isPartial, existsOnDisk] = [isPartialClone(stores), isOnDisk(stores, path)];
  const full = prefix + path;
  return (revision, root) => {
    const absence = root !== undefined && isPartial ? whyNotFollowed(stores, root, path) : undefined;
    if (absence !== undefined) return absence;
    if (existsOnDisk) return `path '${path}' exists on disk, but not in '${revision}'`;
    if (root === undefined || prefix === "" || !entryAtPath(stores.objects, root, full))
      return `path '${path}' does not exist in '${revision}'`;
    return `path '${full}' exists, but not '${path}'\nhint: Did you mean '${revision}:${full}' aka '${revision}:./${path}'?`;
  };
}

export function whyNotStaged(stores: Stores, stage: number, path: ByteString, prefix: ByteString): ByteString {
  const [other] = stagedAt(stores, path);
  if (other)
    return `path '${path}' is in the index, but not at stage ${stage}\nhint: Did you mean ':${other.stage}:${path}'?`;
  const [near] = stagedAt(stores, prefix + path);
  if (near) {
    const hint = `hint: Did you mean ':${near.stage}:${near.path}' aka ':${near.stage}:./${path}'?`;
    return `path '${near.path}' is in the index, but not '${path}'\n${hint}`;
  }
  if (isOnDisk(stores, path)) return `path '${path}' exists on disk, but not in the index`;
  return `path '${path}' does not exist (neither on disk nor in the index)`;
}
