import { CorruptError } from "../errors.js";
import type { ByteString } from "../text.js";
import { ChangedPaths } from "./changed-paths.js";
import { ChunkFile, readUint64, type Span } from "./chunks.js";
import type { IdTable } from "./ids/id-table.js";
import type { Hash } from "./ids/oid.js";

const NO_PARENT = 0x70000000;
const LOW_BITS = 0x7fffffff;

/**
 * One layer of a commit-graph. Parents are positions that count through all the layers below.
 *
 *   CDAT  (tree, parent, parent, 30-bit level and 34-bit date)[n]
 *   EDGE  further parents, reached through a second parent with its top bit set; the last has it too
 *   GDA2  corrected date minus date [n]; with the top bit set, a position in GDO2 (64-bit values)
 */
export class GraphLayer {
  readonly table: IdTable;
  readonly checksum: string;
  readonly hasCorrectedDates: boolean;
  private readonly file: ChunkFile;
  private filters: ChangedPaths | undefined | null = null;
  private readonly view: DataView;
  private readonly rowsAt: number;
  private readonly rowLength: number;
  private readonly limit: number;
  private readonly edges: Span | undefined;
  private readonly corrections: Span | undefined;
  private readonly largeCorrections: Span | undefined;

  /** `base` is the number of commits in the layers below. */
  constructor(
    bytes: Buffer,
    hash: Hash,
    readonly path: ByteString,
    readonly base: number,
    baseChecksums: string[],
  ) {
    const file = new ChunkFile(bytes, "CGPH", 8, hash, path);
    if (file.version !== 1) throw new CorruptError(path, `unknown version ${file.version}`);
    const bases = file.optional("BASE") ?? { at: 0, length: 0 };
    if (bytes.toString("hex", bases.at, bases.at + bases.length) !== baseChecksums.join("")) {
      throw new CorruptError(path, "it does not match its chain");
    }
    this.file = file;
    this.table = file.table;
    this.checksum = file.checksum;
    this.view = file.view;
    this.limit = base + file.table.count;
    this.rowLength = hash.bytes + 16;
    this.rowsAt = file.required("CDAT", file.table.count * this.rowLength).at + hash.bytes;
    this.edges = file.optional("EDGE");
    this.corrections = file.optional("GDA2", file.table.count * 4);
    this.largeCorrections = file.optional("GDO2");
    this.hasCorrectedDates = this.corrections !== undefined;
  }

  /** Looked for only when paths are asked about, so that other walks load no code for them. */
  get changedPaths(): ChangedPaths | undefined {
    if (this.filters === null) this.filters = ChangedPaths.of(this.file);
    return this.filters;
  }

  /** Writes the parents from `parents[0]` on, and returns how many there are. */
  parents(position: number, parents: number[]): number {
    const at = this.rowsAt + position * this.rowLength;
    const first = this.view.getInt32(at);
    if (first === NO_PARENT) return 0;
    parents[0] = this.checked(first);
    const second = this.view.getInt32(at + 4);
    if (second === NO_PARENT) return 1;
    if (second >= 0) {
      parents[1] = this.checked(second);
      return 2;
    }
    for (let count = 1, edge = second & LOW_BITS; ; edge++) {
      const value = this.view.getInt32(this.within(this.edges, edge, 4));
      parents[count++] = this.checked(value & LOW_BITS);
      if (value < 0) return count;
    }
  }

  date(position: number): number {
    const at = this.rowsAt + position * this.rowLength + 8;
    return (this.view.getInt32(at) & 3) * 2 ** 32 + this.view.getUint32(at + 4);
  }

  level(position: number): number {
    return this.view.getUint32(this.rowsAt + position * this.rowLength + 8) >>> 2;
  }

  correctedDate(position: number): number {
    const value = this.view.getInt32(this.within(this.corrections, position, 4));
    const correction =
      value >= 0 ? value : readUint64(this.view, this.within(this.largeCorrections, value & LOW_BITS, 8));
    return this.date(position) + correction;
  }

  /** `correctedDate` in 64 bits, which wrap as git's do. */
  exactCorrectedDate(position: number): bigint {
    const value = this.view.getInt32(this.within(this.corrections, position, 4));
    const correction =
      value >= 0 ? BigInt(value) : this.view.getBigUint64(this.within(this.largeCorrections, value & LOW_BITS, 8));
    return BigInt.asUintN(64, BigInt(this.date(position)) + correction);
  }

  copyTree(position: number, ids: Int32Array, at: number): void {
    const { words } = this.table;
    const start = this.rowsAt + position * this.rowLength - words * 4;
    for (let word = 0; word < words; word++) ids[at + word] = this.view.getInt32(start + word * 4);
  }

  private checked(parent: number): number {
    if (parent < 0 || parent >= this.limit)
      throw new CorruptError(this.path, `invalid parent position ${parent >>> 0}`);
    return parent;
  }

  private within(chunk: Span | undefined, row: number, width: number): number {
    if (!chunk || (row + 1) * width > chunk.length)
      throw new CorruptError(this.path, "a commit points outside a chunk");
    return chunk.at + row * width;
  }
}
