import { CorruptError } from "../errors.js";
import type { Address } from "../kernel/host/calls.js";
import type { KernelFile } from "../kernel/host/files.js";
import { kernel } from "../kernel/host/instance.js";
import type { RegionGroup } from "../platform/memory/regions.js";
import type { ByteString } from "../text.js";
import { ChangedPaths } from "./changed-paths.js";
import { ChunkFile, type Span } from "./chunks.js";
import { IdTable } from "./ids/id-table.js";
import type { Hash } from "./ids/oid.js";

const NOTHING: Span = { at: 0, length: 0 };

/** One layer of a commit-graph. `kernel/commits/graph.ts` draws its rows, and reads them. */
export class GraphLayer {
  readonly table: IdTable;
  readonly checksum: string;
  readonly hasCorrectedDates: boolean;
  private readonly chunks: ChunkFile;
  private filters: ChangedPaths | undefined | null = null;
  readonly path: ByteString;
  private readonly rows: Span;
  private readonly edges: Span;
  private readonly corrections: Span | undefined;
  private readonly largeCorrections: Span;

  /** `base` is the number of commits in the layers below. */
  constructor(
    file: KernelFile,
    hash: Hash,
    group: RegionGroup,
    readonly base: number,
    baseChecksums: string[],
  ) {
    const { path } = file;
    const chunks = new ChunkFile(file, "CGPH", 8, hash);
    if (chunks.version !== 1) throw new CorruptError(path, `unknown version ${chunks.version}`);
    const bases = chunks.optional("BASE") ?? NOTHING;
    if (chunks.text(bases, "hex") !== baseChecksums.join("")) {
      throw new CorruptError(path, "it does not match its chain");
    }
    this.chunks = chunks;
    this.path = path;
    this.table = new IdTable(file.address, chunks.ids, group);
    this.checksum = chunks.checksum;
    this.rows = chunks.required("CDAT", chunks.count * (hash.bytes + 16));
    this.edges = chunks.optional("EDGE") ?? NOTHING;
    this.corrections = chunks.optional("GDA2", chunks.count * 4);
    this.largeCorrections = chunks.optional("GDO2") ?? NOTHING;
    this.hasCorrectedDates = this.corrections !== undefined;
  }

  /** Looked for only when paths are asked about, so that other walks load no code for them. */
  get changedPaths(): ChangedPaths | undefined {
    if (this.filters === null) this.filters = ChangedPaths.of(this.chunks);
    return this.filters;
  }

  /** Makes it the next layer of one of the kernel's commit tables. */
  addTo(commits: Address): void {
    const { edges, corrections, largeCorrections } = this;
    kernel().calls.addLayer(
      commits,
      this.table.address,
      this.rows.at,
      edges.at,
      Math.floor(edges.length / 4),
      corrections?.at ?? 0,
      largeCorrections.at,
      Math.floor(largeCorrections.length / 8),
    );
  }
}
