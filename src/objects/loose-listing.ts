import { IdTable } from "../formats/ids/id-table.js";
import type { Hash } from "../formats/ids/oid.js";
import { fileInMemory } from "../kernel/host/files.js";
import { Block } from "../kernel/host/heap.js";
import { listDirectory, listUnsorted } from "../platform/files.js";
import { type Clock, Fresh } from "../platform/fresh.js";
import { RegionGroup, type Regions } from "../platform/memory/regions.js";
import type { ByteString } from "../text.js";
import type { Source } from "./source.js";

interface Bucket {
  /** The ids in hex, sorted and run together. */
  ids: string;
  source: Source | undefined;
  group: RegionGroup;
}

const LISTINGS_THAT_REPAY_THE_FOLDERS = 16;

function folderName(bucket: number): string {
  return bucket.toString(16).padStart(2, "0");
}

/** The loose objects of one object directory, listed a bucket (an `xx` folder) at a time. */
export class LooseListing {
  /** How often a folder has really been read. A reader uses it to know when the packs need another look. */
  listings = 0;
  private readonly buckets: Fresh<Bucket>[] = [];
  private readonly folders: Fresh<number[]>;
  private joined: { parts: Bucket[]; whole: Bucket | undefined } = { parts: [], whole: undefined };

  constructor(
    private readonly directory: ByteString,
    private readonly hash: Hash,
    private readonly clock: Clock,
    private readonly regions: Regions,
  ) {
    this.folders = new Fresh(clock, (watch) => {
      watch(directory);
      this.listings++;
      return listDirectory(directory)
        .filter((name) => /^[0-9a-f]{2}$/.test(name))
        .sort()
        .map((name) => Number.parseInt(name, 16));
    });
  }

  /** One bucket, for one or two calls of `stat` a request. Undefined when it is empty. */
  bucket(bucket: number): Source | undefined {
    // Many short ids in a packed repository would otherwise each look for a folder that is not there.
    // Once the folders have been listed, that also keeps this in agreement with `all`, which a snapshot relies on.
    const usesFolders = this.listings > LISTINGS_THAT_REPAY_THE_FOLDERS || this.folders.isChecked;
    if (usesFolders && !this.folders.get().includes(bucket)) return undefined;
    return this.listed(bucket).source;
  }

  /** All buckets together, for one `stat` a request on each folder that exists. */
  all(): Source | undefined {
    const parts = this.folders.get().map((bucket) => this.listed(bucket));
    const before = this.joined.parts;
    if (parts.length !== before.length || parts.some((part, index) => part !== before[index])) {
      this.joined = { parts, whole: this.replace(this.joined.whole, parts.map((part) => part.ids).join("")) };
    }
    return this.joined.whole?.source;
  }

  /** The ids in the order in which the file system keeps them. */
  *unsorted(): Generator<string> {
    for (const bucket of this.folders.get()) yield* this.idsIn(bucket, listUnsorted);
  }

  private idsIn(bucket: number, list: (path: ByteString) => ByteString[]): string[] {
    const folder = folderName(bucket);
    return list(`${this.directory}/${folder}`)
      .filter((name) => name.length === this.hash.digits - 2 && /^[0-9a-f]+$/.test(name))
      .map((name) => folder + name);
  }

  private listed(bucket: number): Bucket {
    this.buckets[bucket] ??= new Fresh(this.clock, (watch, previous) => {
      const exists = watch(`${this.directory}/${folderName(bucket)}`);
      const ids = exists ? this.idsIn(bucket, listDirectory).sort().join("") : "";
      this.listings++;
      return previous?.ids === ids ? previous : this.replace(previous, ids);
    });
    return this.buckets[bucket].get();
  }

  private replace(previous: Bucket | undefined, ids: string): Bucket {
    const group = new RegionGroup(this.regions);
    const source = ids === "" ? undefined : { table: this.tableOf(ids, group), packs: [], directory: this.directory };
    previous?.group.retire();
    return { ids, source, group };
  }

  private tableOf(ids: string, group: RegionGroup): IdTable {
    const { bytes: stride, words } = this.hash;
    const block = group.hold(Block.take(ids.length / 2));
    const bytes = block.bytes();
    bytes.write(ids, "hex");
    const fanout = new Uint32Array(257);
    for (let at = 0; at < bytes.length; at += stride) fanout[bytes[at] + 1]++;
    for (let bucket = 1; bucket <= 256; bucket++) fanout[bucket] += fanout[bucket - 1];
    return new IdTable(fileInMemory(block.address, block.length, group), { fanout, idsAt: 0, stride, words }, group);
  }
}
