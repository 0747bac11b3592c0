import { createHash } from "node:crypto";
import { CorruptError } from "../errors.js";
import { type Hash, isNullId } from "../formats/ids/oid.js";
import { type IndexEntry, type IndexFile, joinSplitIndex, parseIndexFile } from "../formats/index-file.js";
import { MODE_TREE } from "../formats/objects/tree.js";
import { checkLimit } from "../limits.js";
import { parentOf, readAt, withFile } from "../platform/files.js";
import type { Watch } from "../platform/fresh.js";
import { checkRoomFor } from "../platform/memory/address-space.js";
import { type ByteString, compareBytes } from "../text.js";
import type { Staging, Stores } from "./stores.js";
import { entryAtPath } from "./tree-path.js";

function readIndex(path: ByteString, hash: Hash): IndexFile | undefined {
  const bytes = withFile(path, (file) => {
    checkLimit("index file size", file.stats.size, path);
    checkRoomFor(file.stats.size, path);
    return readAt(file, Buffer.allocUnsafe(file.stats.size), 0);
  });
  if (!bytes) return undefined;
  // `index.skipHash` leaves the checksum zero.
  const stored = bytes.subarray(-hash.bytes).toString("hex");

  if (!isNullId(stored) && stored !== createHash(hash.name).update(bytes.subarray(0, -hash.bytes)).digest("hex")) {
    throw new CorruptError(path, "its checksum does not match");
  }
  return parseIndexFile(bytes, hash, path);
}

function compareEntries(a: IndexEntry, b: IndexEntry): number {
  return compareBytes(a.path, b.path) || a.stage - b.stage;
}

/** An absent index is an empty one. */
export function readStaging(path: ByteString, gitDir: ByteString, hash: Hash, watch: Watch): Staging {
  const index = watch(path) && readIndex(path, hash);
  if (!index?.split) return { entries: index?.entries ?? [], sharedId: undefined };
  const { sharedId } = index.split;
  const shared =
    readIndex(`${gitDir}/sharedindex.${sharedId}`, hash) ??
    readIndex(`${parentOf(path)}/sharedindex.${sharedId}`, hash);
  if (shared?.checksum !== sharedId)
    throw new CorruptError(path, `its shared index sharedindex.${sharedId} is missing or is another`);
  const joined = joinSplitIndex(index.entries, index.split, shared.entries, path).sort(compareEntries);
  // An added entry overrides a shared one of the same path and stage, and the stable sort puts it second.
  return {
    entries: joined.filter((entry, at) => at + 1 === joined.length || compareEntries(entry, joined[at + 1]) !== 0),
    sharedId,
  };
}

function entriesNamed(entries: IndexEntry[], path: ByteString): IndexEntry[] {
  let low = 0;
  for (let high = entries.length; low < high; ) {
    const middle = (low + high) >>> 1;
    if (entries[middle].path < path) low = middle + 1;
    else high = middle;
  }
  return entries.slice(low, low + 4).filter((entry) => entry.path === path);
}

/** A path's entries, one for each stage. In a sparse index a whole folder may be one entry, which names its tree. */
export function stagedAt(stores: Stores, path: ByteString): IndexEntry[] {
  const { entries } = stores.staging();
  if (path.endsWith("/")) return [];
  const named = entriesNamed(entries, path);
  for (let slash = path.indexOf("/"); named.length === 0 && slash >= 0; slash = path.indexOf("/", slash + 1)) {
    const [folder] = entriesNamed(entries, path.slice(0, slash + 1));
    const found = folder && entryAtPath(stores.objects, folder.oid, path.slice(slash + 1));
    if (found && found.mode !== MODE_TREE) return [{ path, stage: 0, mode: found.mode, oid: found.oid }];
  }
  return named;
}
