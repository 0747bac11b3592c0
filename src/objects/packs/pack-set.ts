import type { Stats } from "node:fs";
import { expected, IoError, type OidexError, type Report } from "../../errors.js";
import { parseChain } from "../../formats/chunks.js";
import type { Hash } from "../../formats/ids/oid.js";
import { parseMultiPackIndex } from "../../formats/packs/multi-pack-index.js";
import { KernelFile } from "../../kernel/host/files.js";
import { listDirectory, listUnsorted, readText, stat } from "../../platform/files.js";
import { isRacy, sameStamp, type Watch } from "../../platform/fresh.js";
import { vanished } from "../../platform/memory/descriptors.js";
import { RegionGroup, type Regions } from "../../platform/memory/regions.js";
import { type ByteString, fromText } from "../../text.js";
import { type ObjectRoots, objectDirectories } from "../alternates.js";
import type { Source } from "../source.js";
import { Pack } from "./pack.js";
import { SizeAudit } from "./size-audit.js";
import { isStray } from "./strays.js";

/** Every pack of a repository at one moment. A set that nothing has changed keeps its identity. */
export interface PackSet {
  directories: ByteString[];
  /** Each directory's packs in turn, newest first, as git prefers them. */
  packs: Pack[];
  /** The multi-pack indexes, and the index of each pack that they do not cover. */
  sources: Source[];
  /** Counts an object once for each source that has it, as git's automatic length does. */
  objectCount: number;
  /** Why an index had to be left out. While this is set, a miss may be false. */
  damage: OidexError | undefined;
}

const MAX_ATTEMPTS = 20;

export function isSamePackSet(a: PackSet, b: PackSet): boolean {
  return (
    a.directories.join("\0") === b.directories.join("\0") &&
    a.damage?.message === b.damage?.message &&
    a.sources.length === b.sources.length &&
    a.sources.every((source, index) => source === b.sources[index])
  );
}

/** A listing is not atomic, so one that a repack may have crossed is taken again. */
function listSettled(directory: ByteString): ByteString[] {
  let names: ByteString[] = [];
  for (let attempt = 0; attempt < MAX_ATTEMPTS; attempt++) {
    const before = stat(directory);
    const wasRacy = isRacy(before);
    const earlier = names;
    names = before ? listDirectory(directory) : [];
    // Between packs of one age, git goes by the file system's own order.
    if (names.filter((name) => name.endsWith(".idx")).length > 1) names = listUnsorted(directory);
    if (sameStamp(before, stat(directory)) && (!wasRacy || (attempt > 0 && earlier.join() === names.join()))) break;
  }
  return names;
}

/** Git touches a pack's time when it writes one of its objects again, so times do not identify a file here. */
function identity(path: ByteString, stats: Stats): string {
  return `${stats.ino} ${stats.size} ${path}`;
}

/** Lists packs again and again, keeping those that are still there open and retiring the rest. */
export class PackScanner {
  /** The sizes of the files that the last scan saw. */
  audit = new SizeAudit();
  private readonly packs = new Map<string, Pack>();
  private readonly layers = new Map<string, { source: Source; group: RegionGroup }>();
  private readonly packSources = new WeakMap<Pack, Source>();
  private readonly reported = new Set<string>();

  constructor(
    private readonly roots: ObjectRoots,
    private readonly hash: Hash,
    readonly regions: Regions,
    private readonly usesMultiPackIndex: () => boolean,
    private readonly report: Report,
  ) {}

  scan(watch: Watch): PackSet {
    const directories = objectDirectories(this.roots, watch, (level, message) => this.reportOnce(level, message));
    for (let attempt = 1; ; attempt++) {
      const set = this.scanOnce(directories, watch);
      // A pack that went between the listing and its opening has a successor that the listing may lack.
      if (set.damage instanceof IoError && set.damage.errno === "ENOENT" && attempt < MAX_ATTEMPTS) continue;
      return set;
    }
  }

  private scanOnce(directories: ByteString[], watch: Watch): PackSet {
    const set: PackSet = { directories, packs: [], sources: [], objectCount: 0, damage: undefined };
    this.audit = new SizeAudit();
    for (const directory of directories) {
      const folder = `${directory}/pack`;
      watch(folder);
      const names = new Set(listSettled(folder));
      const packs = this.listPacks(folder, names, set);
      const layers = this.openLayers(folder, names, packs, watch);
      const covered = new Set(layers.flatMap((layer) => layer.packs));
      set.sources.push(...layers);
      for (const pack of packs.values()) {
        try {
          if (!covered.has(pack)) set.sources.push(this.sourceOf(pack));
          set.packs.push(pack);
        } catch (error) {
          this.noteDamage(set, expected(error), isStray(pack.path, names));
        }
      }
    }
    for (const source of set.sources) set.objectCount += source.table.count;
    this.retireAllBut(set);
    return set;
  }

  /** By index file name. A pack with no index is still being written, and an index with no pack is being deleted. */
  private listPacks(folder: ByteString, names: Set<ByteString>, set: PackSet): Map<ByteString, Pack> {
    const found: { name: ByteString; pack: Pack; time: number }[] = [];
    for (const name of names) {
      const stem = `${folder}/${name.slice(0, -4)}`;
      if (!name.endsWith(".idx") || !names.has(`${name.slice(0, -4)}.pack`)) continue;
      const stats = this.audit.note(`${stem}.pack`);
      if (!stats) this.noteDamage(set, vanished(`${stem}.pack`), isStray(`${stem}.pack`, names));
      if (!stats?.isFile()) continue;
      const key = `${this.audit.note(`${stem}.idx`)?.size} ${identity(stem, stats)}`;
      const pack = this.packs.get(key) ?? new Pack(stem, stats.size, this.hash, this.regions);
      this.packs.set(key, pack);
      found.push({ name, pack, time: Math.floor(stats.mtimeMs / 1000) });
    }
    return new Map(found.sort((a, b) => b.time - a.time).map(({ name, pack }) => [name, pack]));
  }

  private sourceOf(pack: Pack): Source {
    const source = this.packSources.get(pack) ?? { table: pack.index.table, packs: [pack] };
    this.packSources.set(pack, source);
    return source;
  }

  /** The packs' own indexes hold all that these do, so a damaged or outdated layer costs only speed. */
  private openLayers(folder: ByteString, names: Set<ByteString>, packs: Map<ByteString, Pack>, watch: Watch): Source[] {
    const single = names.has("multi-pack-index");
    if (!(single || names.has("multi-pack-index.d")) || !this.usesMultiPackIndex()) return [];
    const layers: Source[] = [];
    try {
      const chain = `${folder}/multi-pack-index.d/multi-pack-index-chain`;
      const paths = single
        ? [`${folder}/multi-pack-index`]
        : parseChain((watch(chain) && readText(chain)) ?? "", this.hash, chain).map(
            (checksum) => `${folder}/multi-pack-index.d/multi-pack-index-${checksum}.midx`,
          );
      for (const path of paths) {
        const layer = this.openLayer(path, packs);
        if (layer) layers.push(layer);
      }
    } catch (error) {
      this.reportOnce("warning", fromText(expected(error).message));
    }
    return layers;
  }

  private openLayer(path: ByteString, packs: Map<ByteString, Pack>): Source | undefined {
    const stats = this.audit.note(path);
    if (!stats) return undefined;
    const key = `${stats.ctimeMs} ${identity(path, stats)}`;
    const known = this.layers.get(key)?.source;
    const listed = new Set(packs.values());
    if (known) return known.packs.every((pack) => listed.has(pack)) ? known : undefined;
    const group = new RegionGroup(this.regions);
    let source: Source | undefined;
    try {
      const multi = KernelFile.open(path, "index", group);
      const index = multi && parseMultiPackIndex(multi, this.hash, group);
      const members = index?.indexNames.flatMap((name) => packs.get(name) ?? []);
      if (multi && index && members?.length === index.indexNames.length)
        source = { table: index.table, packs: members, multi };
    } finally {
      if (source) this.layers.set(key, { source, group });
      else group.retire();
    }
    return source;
  }

  private retireAllBut(set: PackSet): void {
    const kept = new Set<Pack | Source>([...set.packs, ...set.sources]);
    for (const [key, pack] of this.packs) {
      if (kept.has(pack)) continue;
      this.packs.delete(key);
      pack.group.retire();
    }
    for (const [key, layer] of this.layers) {
      if (kept.has(layer.source)) continue;
      this.layers.delete(key);
      layer.group.retire();
    }
  }

  private noteDamage(set: PackSet, error: OidexError, isHarmless: boolean): void {
    const isGone = error instanceof IoError && error.errno === "ENOENT";
    if (!isHarmless && (isGone || !set.damage)) set.damage = error;
    if (!isGone) this.reportOnce("error", fromText(error.message));
  }

  private reportOnce(level: Parameters<Report>[0], message: ByteString): void {
    if (!this.reported.has(message)) this.report(level, message);
    this.reported.add(message);
  }
}
