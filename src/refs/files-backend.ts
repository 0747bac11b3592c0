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
  isDirectory,
  isRefusal,
  listDirectory,
  openFile,
  parentOf,
  pathBelow,
  readAt,
  readLink,
  readText,
  stat,
  strictLstat,
} from "../platform/files.js";
import { type Clock, Fresh } from "../platform/fresh.js";
import { RegionGroup, type Regions } from "../platform/mapping.js";
import { type ByteString, compareBytes } from "../text.js";
import { type ForbiddenRef, overlay, type RefBackend, takeUnder } from "./backend.js";
import { ANY_WORD, HIDING_FOLDERS, isHexWord, scanHexWords } from "./hex-names.js";
import { isValidRefName } from "./names.js";

/** `FETCH_HEAD` can be long, and only its first id counts. */
const MAX_REF_BYTES = 8192;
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

  read(names: ByteString[]): (RefValue | undefined)[] {
    const loose = names.map((name) => readLooseRef(this.directory, name, this.hash));
    const packed = loose.includes(undefined) ? this.packed.recheck()?.refs : undefined;
    return names.map((name, index) => {
      if (loose[index] || !packed) return loose[index];
      const [record] = packed.from(name);
      return record?.[0] === name ? record[1] : undefined;
    });
  }

  list(prefix: ByteString): RefRecord[] {
    const loose: RefRecord[] = [];
    // Links are followed, as git does, but not back to a folder above. One that leads nowhere is left out,
    // and so is a folder that may not be listed.
    const visit = (folder: ByteString, above: ByteString[]): void => {
      const path = `${this.directory}/${folder}`;
      const real = isDirectory(path) ? canonicalPath(path) : undefined;
      if (real === undefined || above.includes(real)) return;
      for (const entry of ifPermitted(() => listDirectory(path)) ?? []) {
        if (entry.startsWith(".") || entry.endsWith(".lock")) continue;
        const value = readLooseRef(this.directory, folder + entry, this.hash);
        if (!value) visit(`${folder + entry}/`, [...above, real]);
        else if (value.kind !== "symbolic" || stat(path + entry)) loose.push([folder + entry, value]);
      }
    };
    visit(prefix, []);
    loose.sort((a, b) => compareBytes(a[0], b[0]));
    return overlay(loose, takeUnder(this.packed.recheck()?.refs.from(prefix) ?? [], prefix));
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
}
