import { IdTable } from "../formats/ids/id-table.js";
import { dataView, type Hash } from "../formats/ids/oid.js";
import { listDirectory, listUnsorted } from "../platform/files.js";
import { type Clock, Fresh } from "../platform/fresh.js";
import type { ByteString } from "../text.js";
import { Source } from "./source.js";

interface Bucket {
  /** The ids in hex, sorted and run together. */
  ids: string;
  source: Source | undefined;
}

function folderName(bucket: number): string {
  return bucket.toString(16).padStart(2, "0");
}

/** The loose objects of one object directory, listed a bucket (an `xx` folder) at a time. */
export class LooseListing {
  /** How often a folder has really been read. A reader uses it to know when the packs need another look. */
  listings = 0;
  private readonly buckets: Fresh<Bucket>[] = [];
  private readonly folders: Fresh<number[]>;
  private joined: { parts: Bucket[]; source: Source | undefined } = { parts: [], source: undefined };

  constructor(
    private readonly directory: ByteString,
    private readonly hash: Hash,
    private readonly clock: Clock,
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

  /** One bucket, for one `stat` a request. Undefined when it is empty. */
  bucket(bucket: number): Source | undefined {
    return this.listed(bucket).source;
  }

  /** All buckets in shared memory, for one `stat` a request on each folder that exists. */
  all(): Source | undefined {
    const parts = this.folders.get().map((bucket) => this.listed(bucket));
    const before = this.joined.parts;
    if (parts.length !== before.length || parts.some((part, index) => part !== before[index])) {
      this.joined = { parts, source: this.toSource(parts.map((part) => part.ids).join("")) };
    }
    return this.joined.source;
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
      return previous?.ids === ids ? previous : { ids, source: this.toSource(ids) };
    });
    return this.buckets[bucket].get();
  }

  private toSource(ids: string): Source | undefined {
    if (ids === "") return undefined;
    const bytes = Buffer.from(new SharedArrayBuffer(ids.length / 2));
    bytes.write(ids, "hex");
    const fanout = new Uint32Array(257);
    for (let at = 0; at < bytes.length; at += this.hash.bytes) fanout[bytes[at] + 1]++;
    for (let bucket = 1; bucket <= 256; bucket++) fanout[bucket] += fanout[bucket - 1];
    return Source.ofLoose(new IdTable(dataView(bytes), fanout, 0, this.hash.bytes, this.hash.words), this.directory);
  }
}
