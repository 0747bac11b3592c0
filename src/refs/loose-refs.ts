import type { Stats } from "node:fs";
import { UnsupportedError } from "../errors.js";
import type { Hash } from "../formats/ids/oid.js";
import { parseLooseRef, type RefRecord, type RefValue } from "../formats/refs/ref.js";
import {
  canonicalPath,
  ifPermitted,
  isRefusal,
  listDirectory,
  parentOf,
  pathBelow,
  readLink,
  readText,
  strictLstat,
} from "../platform/files.js";
import { type Clock, Fresh, isRacy, sameStamp, type Watch } from "../platform/fresh.js";
import type { Precompose } from "../setup/precompose.js";
import { type ByteString, compareBytes } from "../text.js";
import type { ForbiddenRef } from "./backend.js";
import { isValidRefName } from "./names.js";

/** `FETCH_HEAD` can be long, and only its first id counts. */
const MAX_REF_BYTES = 8192;
const KEPT_BY_NAME = 2 ** 12;
const KEPT_LISTED = 2 ** 16;
const KEPT_FOLDERS = 2 ** 8;

/** Among sorted names, the position of the first that is not below `key`. */
function seek(names: ByteString[], key: ByteString): number {
  let low = 0;
  for (let high = names.length; low < high; ) {
    const middle = (low + high) >>> 1;
    if (names[middle] < key) low = middle + 1;
    else high = middle;
  }
  return low;
}

function orForbidden(path: ByteString, read: () => RefValue | undefined): RefValue | ForbiddenRef | undefined {
  try {
    return read();
  } catch (error) {
    if (isRefusal(error)) return { kind: "broken", path, refusal: error };
    throw error;
  }
}

/** The refs that are files under one directory. None is read again until it has changed. */
export class LooseRefs {
  private readonly named = new Map<ByteString, Fresh<RefValue | undefined>>();
  /** What the files that have been listed held, and their state then. */
  private readonly listed = new Map<ByteString, { stats: Stats; record: RefRecord }>();
  /** The sorted entries of the folders that have been searched for a start, and their state then. */
  private readonly searched = new Map<ByteString, { stats: Stats; entries: ByteString[] }>();

  constructor(
    private readonly directory: ByteString,
    private readonly hash: Hash,
    private readonly clock: Clock,
    /** Called whenever `read` looks at the disk. */
    private readonly onLook?: () => void,
    /** macOS finds a file under either spelling, so a listed name can be composed before it is read. */
    private readonly precompose?: Precompose,
  ) {}

  read(name: ByteString): RefValue | undefined {
    const path = `${this.directory}/${name}`;
    const file = this.named.get(name) ?? this.follow(name, path);
    if (!file.isChecked) this.onLook?.();
    return orForbidden(path, () => file.get());
  }

  /** Sorted. A file that has not changed gives the same record. `watch` hears of every folder and file on the way. */
  under(prefix: ByteString, watch: Watch): RefRecord[] {
    const found: RefRecord[] = [];
    const cut = prefix.lastIndexOf("/") + 1;
    const folder = prefix.slice(0, cut);
    const stats = watch(`${this.directory}/${folder}`);
    if (stats) this.visit(folder, this.entriesIn(folder, stats, prefix.slice(cut)), [], watch, found);
    return found.sort((a, b) => compareBytes(a[0], b[0]));
  }

  private follow(name: ByteString, path: ByteString): Fresh<RefValue | undefined> {
    const load = (watch: Watch): RefValue | undefined => {
      const stats = watch(path);
      // A link's own state says nothing of what it leads to.
      if (stats?.isSymbolicLink()) file.distrust();
      return this.readFile(path, stats);
    };
    const file: Fresh<RefValue | undefined> = new Fresh(this.clock, load, { stateOf: strictLstat });
    if (this.named.size >= KEPT_BY_NAME) this.named.clear();
    this.named.set(name, file);
    return file;
  }

  /** `stats` are those of the entry itself, which may be a link. */
  private readFile(path: ByteString, stats: Stats | undefined): RefValue | undefined {
    if (!stats || stats.isDirectory()) return undefined;
    const target = stats.isSymbolicLink() ? (readLink(path) ?? "") : undefined;
    if (target?.startsWith("refs/") && isValidRefName(target)) return { kind: "symbolic", target };
    const text = readText(path, MAX_REF_BYTES);
    const value = text === undefined ? undefined : parseLooseRef(text, this.hash, path);
    // Git would take the value, so that a repository could make it show the start of any file.
    if (target !== undefined && value && value.kind !== "broken" && this.leadsOutside(path))
      throw new UnsupportedError(`the ref ${path}, which is a link to a file outside the repository`);
    return value;
  }

  private leadsOutside(link: ByteString): boolean {
    const real = canonicalPath(link);
    return [this.directory, canonicalPath(parentOf(link))].every((folder) => pathBelow(folder, real) === undefined);
  }

  /**
   * Links are followed, as git does, but not back to a folder above. One that leads nowhere is left out, and so is a
   * folder that may not be listed.
   */
  private visit(
    folder: ByteString,
    entries: ByteString[],
    above: ByteString[],
    watch: Watch,
    found: RefRecord[],
  ): void {
    const path = `${this.directory}/${folder}`;
    const real = entries.length > 0 ? canonicalPath(path) : undefined;
    if (real === undefined || above.includes(real)) return;
    for (const entry of entries) {
      const stats = watch(path + entry);
      const record = this.listedRecord(folder + entry, stats);
      if (record && (stats || record[1].kind !== "symbolic")) found.push(record);
      else if (stats?.isDirectory()) {
        const inner = `${folder + entry}/`;
        this.visit(inner, this.entriesIn(inner, stats, ""), [...above, real], watch, found);
      }
    }
  }

  /** The entries of a folder that start so. A loop over many starts lists the folder once, and then searches it. */
  private entriesIn(folder: ByteString, stats: Stats, start: ByteString): ByteString[] {
    const known = this.searched.get(folder);
    let entries = known && sameStamp(known.stats, stats) ? known.entries : undefined;
    if (!entries) {
      const isSettled = !isRacy(stats);
      const listed = ifPermitted(() => listDirectory(`${this.directory}/${folder}`));
      entries = (listed ?? []).filter((entry) => !entry.startsWith(".") && !entry.endsWith(".lock"));
      if (this.precompose) entries = entries.map(this.precompose);
      if (start === "") return entries;
      entries.sort();
      if (this.searched.size >= KEPT_FOLDERS) this.searched.clear();
      if (listed && isSettled) this.searched.set(folder, { stats, entries });
    }
    return entries.slice(seek(entries, start), seek(entries, `${start}\u0100`));
  }

  private listedRecord(name: ByteString, stats: Stats | undefined): RefRecord | undefined {
    const known = this.listed.get(name);
    if (known && sameStamp(known.stats, stats)) return known.record;
    const path = `${this.directory}/${name}`;
    const isSettled = !isRacy(stats);
    const value = orForbidden(path, () => this.readFile(path, strictLstat(path)));
    const record: RefRecord | undefined = value && [name, value];
    if (this.listed.size >= KEPT_LISTED) this.listed.clear();
    if (stats && isSettled && record && record[1].kind !== "broken") this.listed.set(name, { stats, record });
    return record;
  }
}
