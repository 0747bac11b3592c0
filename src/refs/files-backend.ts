import type { Stats } from "node:fs";
import type { Hash } from "../formats/ids/oid.js";
import { PackedRefs } from "../formats/refs/packed-refs.js";
import {
  parseLooseRef,
  parseReflogLine,
  type ReflogEntry,
  type RefRecord,
  type RefValue,
} from "../formats/refs/ref.js";
import { checkLimit } from "../limits.js";
import {
  canonicalPath,
  closeFile,
  ifPermitted,
  isRefusal,
  listDirectory,
  lstat,
  openFile,
  parentOf,
  pathBelow,
  readAt,
  readLink,
  readText,
  stat,
  strictLstat,
} from "../platform/files.js";
import { type Clock, Fresh, isRacy, perRequest, sameStamp } from "../platform/fresh.js";
import { RegionGroup, type Regions } from "../platform/memory/mapping.js";
import { type ByteString, compareBytes } from "../text.js";
import { type ForbiddenRef, KEPT_LISTS, overlay, type RefBackend, takeUnder } from "./backend.js";
import { ANY_WORD, HIDING_FOLDERS, isHexWord, scanHexWords } from "./hex-names.js";
import { LooseFolders } from "./loose-folders.js";
import { isValidRefName, LOOKUP_RULES } from "./names.js";

/** `FETCH_HEAD` can be long, and only its first id counts. */
const MAX_REF_BYTES = 8192;
const PROBES_BEFORE_LISTING = 64;
const KEPT_FILES = 2 ** 16;
const LOG_PIECE_BYTES = 2 ** 14;

export function readLooseRef(directory: ByteString, name: ByteString, hash: Hash): RefValue | ForbiddenRef | undefined {
  const path = `${directory}/${name}`;
  try {
    return readRefFile(path, directory, hash);
  } catch (error) {
    if (isRefusal(error)) return { kind: "broken", path, refusal: error };
    throw error;
  }
}

function readRefFile(path: ByteString, directory: ByteString, hash: Hash): RefValue | undefined {
  const stats = strictLstat(path);
  if (!stats || stats.isDirectory()) return undefined;
  if (stats.isSymbolicLink()) {
    const target = readLink(path) ?? "";
    if (target.startsWith("refs/") && isValidRefName(target)) return { kind: "symbolic", target };
    const real = canonicalPath(path);
    const isInside = [directory, canonicalPath(parentOf(path))].some((folder) => pathBelow(folder, real) !== undefined);
    if (!isInside) return stat(path)?.isFile() ? { kind: "broken", path } : undefined;
  }
  const text = readText(path, MAX_REF_BYTES);
  return text === undefined ? undefined : parseLooseRef(text, hash, path);
}

function* linesFromEnd(path: ByteString): Generator<ByteString> {
  const file = openFile(path);
  if (!file) return;
  try {
    // What follows the last newline is a line still being written.
    let partial: ByteString | undefined;
    for (let end = file.stats.size; end > 0; end -= LOG_PIECE_BYTES) {
      const start = Math.max(0, end - LOG_PIECE_BYTES);
      const pieces = readAt(file, Buffer.allocUnsafe(end - start), start)
        .toString("latin1")
        .split("\n");
      for (let index = pieces.length - 1; index > 0; index--) {
        if (partial !== undefined) yield pieces[index] + partial;
        partial = "";
      }
      if (partial !== undefined) partial = pieces[0] + partial;
      checkLimit("text size", partial?.length ?? 0, `a line of ${path}`);
    }
    if (partial !== undefined) yield partial;
  } finally {
    closeFile(file);
  }
}

/**
 * Refs as loose files over `packed-refs`. Packing writes that file before it deletes the loose ones, so
 * every read here looks at the loose files first and checks `packed-refs` afterwards.
 */
export class FilesBackend implements RefBackend {
  private readonly packed: Fresh<{ refs: PackedRefs; hexWords?: ByteString[] } | undefined>;
  private readonly folders: LooseFolders;
  /** Whether loose refs have been looked at since `packed-refs` was last checked. */
  private isPackedStale = true;
  private readonly probes: () => { count: number; filled?: ByteString[] };
  /** What the files that have been listed held, and their state then. */
  private readonly listedFiles = new Map<ByteString, { stats: Stats; record: RefRecord }>();
  private readonly lists = new Map<ByteString, { packed: unknown; loose: RefRecord[]; records: RefRecord[] }>();
  private readonly looseHexWords: Fresh<ByteString[]>[];

  constructor(
    private readonly directory: ByteString,
    private readonly hash: Hash,
    clock: Clock,
    regions: Regions,
  ) {
    const group = new RegionGroup(regions);
    const path = `${directory}/packed-refs`;
    this.packed = new Fresh(clock, (watch) => {
      group.retire();
      const bytes = watch(path) && group.open(path);
      return bytes && { refs: new PackedRefs(bytes, hash, path) };
    });
    this.probes = perRequest(clock, () => ({ count: 0 }));
    this.folders = new LooseFolders(directory, clock, () => {
      this.isPackedStale = true;
    });
    this.looseHexWords = HIDING_FOLDERS.map(
      (folder) =>
        new Fresh(clock, (watch, previous) => {
          const words = watch(`${directory}/${folder}`)
            ? (ifPermitted(() => listDirectory(`${directory}/${folder}`).filter(isHexWord)) ?? [ANY_WORD])
            : [];
          return previous?.join() === words.join() ? previous : words;
        }),
    );
  }

  soleMatch(short: ByteString): RefRecord | undefined {
    const probes = this.probes();
    if (probes.count < PROBES_BEFORE_LISTING) return undefined;
    probes.filled ??= HIDING_FOLDERS.filter((folder) => !this.folders.isEmpty(folder));
    for (const folder of probes.filled) if (this.folders.mayHave(folder, short)) return undefined;
    const packed = isValidRefName(short) ? this.packedRefs() : undefined;
    let found: RefRecord | undefined;
    for (let rule = 0; packed && rule < LOOKUP_RULES.length; rule++) {
      const record = packed.get(LOOKUP_RULES[rule][0], short + LOOKUP_RULES[rule][1]);
      if (record && found) return undefined;
      found ??= record;
    }
    return found;
  }

  read(names: ByteString[]): (RefValue | undefined)[] {
    const loose = names.map((name) => {
      if (this.probes().count++ >= PROBES_BEFORE_LISTING && !this.folders.mayHave("", name)) return undefined;
      this.isPackedStale = true;
      return readLooseRef(this.directory, name, this.hash);
    });
    const packed = loose.includes(undefined) ? this.packedRefs() : undefined;
    return names.map((name, index) => loose[index] ?? packed?.get("", name)?.[1]);
  }

  list(prefix: ByteString): RefRecord[] {
    const loose: RefRecord[] = [];
    const cut = prefix.lastIndexOf("/") + 1;
    this.visit(prefix.slice(0, cut), prefix.slice(cut), [], loose);
    loose.sort((a, b) => compareBytes(a[0], b[0]));
    this.isPackedStale = true;
    const packed = this.packedRefs();
    const known = this.lists.get(prefix);
    if (
      known &&
      known.packed === packed &&
      known.loose.length === loose.length &&
      known.loose.every((record, index) => record === loose[index])
    )
      return known.records;
    const records = overlay(loose, takeUnder(packed?.from(prefix) ?? [], prefix));
    if (this.lists.size >= KEPT_LISTS) this.lists.clear();
    this.lists.set(prefix, { packed, loose, records });
    return records;
  }

  hexWords(): ByteString[][] {
    const parts = this.looseHexWords.map((words) => words.get());
    const packed = this.packed.recheck();
    if (!packed) return parts;
    packed.hexWords ??= scanHexWords((key) => packed.refs.from(key));
    return [...parts, packed.hexWords];
  }

  hasLog(name: ByteString): boolean {
    return stat(`${this.directory}/logs/${name}`)?.isFile() ?? false;
  }

  *log(name: ByteString): Generator<ReflogEntry> {
    for (const line of linesFromEnd(`${this.directory}/logs/${name}`)) {
      const entry = parseReflogLine(line, this.hash);
      if (entry) yield entry;
    }
  }

  private packedRefs(): PackedRefs | undefined {
    const packed = this.isPackedStale ? this.packed.recheck() : this.packed.get();
    this.isPackedStale = false;
    return packed?.refs;
  }

  /**
   * Links are followed, as git does, but not back to a folder above. One that leads nowhere is left out, and so is a
   * folder that may not be listed.
   */
  private visit(folder: ByteString, start: ByteString, above: ByteString[], found: RefRecord[]): void {
    const entries = this.folders
      .entriesOf(folder)
      .filter((entry) => entry.startsWith(start) && !entry.startsWith(".") && !entry.endsWith(".lock"));
    const real = entries.length > 0 ? canonicalPath(`${this.directory}/${folder}`) : undefined;
    if (real === undefined || above.includes(real)) return;
    for (const entry of entries) {
      const record = this.listedRecord(folder + entry);
      if (!record) this.visit(`${folder + entry}/`, "", [...above, real], found);
      else if (record[1].kind !== "symbolic" || stat(`${this.directory}/${record[0]}`)) found.push(record);
    }
  }

  /** A file that has not changed is not read again, and gives the same record. */
  private listedRecord(name: ByteString): RefRecord | undefined {
    const stats = lstat(`${this.directory}/${name}`);
    const known = this.listedFiles.get(name);
    if (known && sameStamp(known.stats, stats)) return known.record;
    const isKept = stats?.isFile() && !isRacy(stats);
    const value = readLooseRef(this.directory, name, this.hash);
    const record: RefRecord | undefined = value && [name, value];
    if (this.listedFiles.size >= KEPT_FILES) this.listedFiles.clear();
    if (record && stats && isKept) this.listedFiles.set(name, { stats, record });
    return record;
  }
}
