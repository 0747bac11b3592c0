import type { Hash } from "../formats/ids/oid.js";
import { PackedRefs } from "../formats/refs/packed-refs.js";
import type { ReflogEntry, RefRecord, RefValue } from "../formats/refs/ref.js";
import { stat } from "../platform/files.js";
import { type Clock, Fresh, perRequest, type Watch } from "../platform/fresh.js";
import { RegionGroup, type Regions } from "../platform/memory/regions.js";
import { requireDirectory } from "../setup/git-directory.js";
import type { Precompose } from "../setup/precompose.js";
import type { ByteString } from "../text.js";
import { KEPT_LISTS, overlay, type RefBackend, sameItems } from "./backend.js";
import { HIDING_FOLDERS, scanHexWords } from "./hex-names.js";
import { readLogFile } from "./log-file.js";
import { LooseFolders } from "./loose-folders.js";
import { LooseRefs } from "./loose-refs.js";
import { LOOKUP_RULES } from "./names.js";
import { soleMatchAmong } from "./short-names.js";

const PROBES_BEFORE_LISTING = 64;
const NO_RECORDS: RefRecord[] = [];

interface Packed {
  refs: PackedRefs;
  hexWords?: ByteString[];
}

/** What one request has learnt of the loose refs. */
interface Probes {
  count: number;
  /** Those of the lookup rules' folders that are not empty. */
  filled?: ByteString[];
  /** No loose ref has a short name that starts so. Neighbours in a list mostly share it. */
  absent?: ByteString;
}

/** The refs under one prefix, and what they were made from. */
interface List {
  files: Fresh<RefRecord[]>;
  loose: RefRecord[];
  packed: PackedRefs | undefined;
  records: RefRecord[];
}

/**
 * Refs as loose files over `packed-refs`. Packing writes that file before it deletes the loose ones, so
 * every read here looks at the loose files first and checks `packed-refs` afterwards.
 */
export class FilesBackend implements RefBackend {
  private readonly packed: Fresh<Packed | undefined>;
  private readonly folders: LooseFolders;
  /** Whether loose refs have been looked at since `packed-refs` was last checked. */
  private isPackedStale = true;
  private readonly probes: () => Probes;
  private readonly loose: LooseRefs;
  private readonly lists = new Map<ByteString, List>();

  constructor(
    private readonly directory: ByteString,
    private readonly hash: Hash,
    private readonly clock: Clock,
    regions: Regions,
    precompose: Precompose | undefined,
  ) {
    const group = new RegionGroup(regions);
    const path = `${directory}/packed-refs`;
    this.packed = new Fresh(clock, (watch) => {
      group.retire();
      const bytes = watch(path) && group.open(path);
      if (!bytes) requireDirectory(directory);
      return bytes && { refs: new PackedRefs(bytes, hash, path) };
    });
    this.probes = perRequest(clock, () => ({ count: 0 }));
    const onLook = (): void => {
      this.isPackedStale = true;
    };
    this.folders = new LooseFolders(directory, clock, onLook);
    this.loose = new LooseRefs(directory, hash, clock, onLook, precompose);
  }

  soleMatch(short: ByteString, among: number): RefRecord | undefined {
    const probes = this.probes();
    if (probes.count + among < PROBES_BEFORE_LISTING) return undefined;
    if (this.mayBeLoose(short, probes)) return undefined;
    const packed = this.packedRefs()?.refs;
    const all = packed?.all(among * LOOKUP_RULES.length);
    if (all) return soleMatchAmong(all, short);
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
      // A listing that the watcher covers rules a name out for nothing.
      const usesListings = this.probes().count++ >= PROBES_BEFORE_LISTING || this.clock.watcher !== undefined;
      return usesListings && !this.folders.mayHave("", name) ? undefined : this.loose.read(name);
    });
    const packed = loose.includes(undefined) ? this.packedRefs()?.refs : undefined;
    return names.map((name, index) => loose[index] ?? packed?.get("", name)?.[1]);
  }

  listNames(prefix: ByteString): { records: RefRecord[]; loose: RefRecord[] } {
    return this.currentList(prefix, false);
  }

  list(prefix: ByteString): RefRecord[] {
    return this.currentList(prefix, true).records;
  }

  hexWords(): ByteString[][] {
    const parts = HIDING_FOLDERS.map((folder) => this.folders.hexWordsIn(folder));
    const packed = this.packedRefs();
    if (!packed) return parts;
    packed.hexWords ??= scanHexWords((key) => packed.refs.from(key));
    parts.push(packed.hexWords);
    return parts;
  }

  hasLog(name: ByteString): boolean {
    const stats = stat(`${this.directory}/logs/${name}`);
    if (!stats) this.clock.onAbsent?.();
    return stats?.isFile() ?? false;
  }

  log(name: ByteString): Iterable<ReflogEntry> {
    return readLogFile(`${this.directory}/logs/${name}`, this.hash);
  }

  private mayBeLoose(short: ByteString, probes: Probes): boolean {
    if (probes.absent !== undefined && short.startsWith(probes.absent)) return false;
    probes.filled ??= HIDING_FOLDERS.filter((folder) => !this.folders.isEmpty(folder));
    let absent = "";
    for (const folder of probes.filled) {
      const start = this.folders.absentStart(folder, short);
      if (start === undefined) return true;
      if (start.length > absent.length) absent = start;
    }
    if (absent.endsWith("/")) probes.absent = absent;
    return false;
  }

  private packedRefs(): Packed | undefined {
    const packed = this.isPackedStale ? this.packed.recheck() : this.packed.get();
    this.isPackedStale = false;
    return packed;
  }

  private currentList(prefix: ByteString, checksFiles: boolean): List {
    const list = this.listOf(prefix, checksFiles);
    // A snapshot too lists the refs that exist now.
    const isAbsent = !this.clock.isStill && this.folders.isRuledOut(prefix.slice(0, prefix.lastIndexOf("/") + 1));
    const loose = isAbsent ? NO_RECORDS : list.files.recheck();
    this.isPackedStale ||= !isAbsent;
    const packed = this.packedRefs()?.refs;
    if (loose !== list.loose || packed !== list.packed)
      Object.assign(list, { loose, packed, records: overlay(loose, packed?.under(prefix) ?? []) });
    return list;
  }

  private listOf(prefix: ByteString, checksFiles: boolean): List {
    const key = `${checksFiles} ${prefix}`;
    const known = this.lists.get(key);
    if (known) return known;
    const files = new Fresh<RefRecord[]>(this.clock, (watch, previous = NO_RECORDS) => {
      const watchIfFolder: Watch = (path) => {
        const stats = stat(path);
        return stats?.isFile() ? stats : watch(path);
      };
      const records = this.loose.under(prefix, checksFiles ? watch : watchIfFolder);
      if (records.length === 0) requireDirectory(this.directory);
      return sameItems(records, previous) ? previous : records;
    });
    const list = { files, loose: NO_RECORDS, packed: undefined, records: NO_RECORDS };
    if (this.lists.size >= KEPT_LISTS) this.lists.clear();
    this.lists.set(key, list);
    return list;
  }
}
