import { MissingError, type Report } from "../errors.js";
import type { GraphLayer } from "../formats/commit-graph.js";
import { findId } from "../formats/ids/id-search.js";
import { idAt } from "../formats/ids/id-table.js";
import { MAX_WORDS, parseId } from "../formats/ids/oid.js";
import type { ObjectDatabase } from "../objects/database.js";

/** The generation of a commit that no graph holds. It may descend from anything. */
export const NO_GENERATION = Number.MAX_VALUE;

/** A walk has come to a commit that the repository lacks. */
export class AbsentCommitError extends MissingError {}

/** A byte of flags for each commit, growing as commits are met. */
export class Marks {
  private bytes: Uint8Array;

  constructor(size: number) {
    this.bytes = new Uint8Array(size + 64);
  }

  get(node: number): number {
    return node < this.bytes.length ? this.bytes[node] : 0;
  }

  set(node: number, flags: number): void {
    if (node >= this.bytes.length) {
      const larger = new Uint8Array(node * 2);
      larger.set(this.bytes);
      this.bytes = larger;
    }
    this.bytes[node] = flags;
  }

  add(node: number, flags: number): void {
    this.set(node, this.get(node) | flags);
  }
}

/**
 * The commits that one request has met, as small integers called nodes. A commit in the commit-graph is
 * its position there and costs nothing to meet. Any other takes the next number, and is parsed on demand.
 */
export class Commits {
  readonly hasCorrectedDates: boolean;
  private readonly inGraph: number;
  private readonly nodes = new Map<string, number>();
  private readonly others: { oid: string; date: number; parents: number[] | undefined }[] = [];
  private readonly loaded: Marks;
  private readonly id = new Int32Array(MAX_WORDS);

  constructor(
    private readonly objects: ObjectDatabase,
    private readonly layers: GraphLayer[],
    private readonly overrides: Map<string, string[]>,
    private readonly report: Report,
  ) {
    this.inGraph = layers.reduce((sum, layer) => sum + layer.table.count, 0);
    this.hasCorrectedDates = layers.length > 0 && layers.every((layer) => layer.hasCorrectedDates);
    this.loaded = new Marks(this.inGraph);
  }

  get size(): number {
    return this.inGraph + this.others.length;
  }

  newMarks(): Marks {
    return new Marks(this.size);
  }

  nodeOf(oid: string): number {
    let node = this.nodes.get(oid);
    if (node !== undefined) return node;
    if (this.inGraph > 0) parseId(oid, this.id, 0, this.objects.hash.words);
    for (const layer of this.layers) {
      const position = findId(layer.table, this.id, 0);
      if (position >= 0) return layer.base + position;
    }
    node = this.size;
    this.nodes.set(oid, node);
    this.others.push({ oid, date: 0, parents: undefined });
    return node;
  }

  oidOf(node: number): string {
    if (node >= this.inGraph) return this.others[node - this.inGraph].oid;
    const layer = this.layerOf(node);
    return idAt(layer.table, node - layer.base);
  }

  /** Makes a commit's parents and date known. False if it is absent or is no commit. */
  tryLoad(node: number, isQuiet = false): boolean {
    const other = node < this.inGraph ? undefined : this.others[node - this.inGraph];
    if (other && !other.parents) {
      const commit = this.objects.commit(other.oid);
      if (!commit && !isQuiet) this.report("error", `Could not read ${other.oid}`);
      if (!commit) return false;
      other.date = commit.date;
      other.parents = (this.overrides.get(other.oid) ?? commit.parents).map((parent) => this.nodeOf(parent));
    }
    this.loaded.set(node, 1);
    return true;
  }

  load(node: number): void {
    if (!this.tryLoad(node))
      throw new AbsentCommitError(this.oidOf(node), `could not parse commit ${this.oidOf(node)}`);
  }

  /** Where dates are skewed, git's answer to a range depends on which commits it happens to have parsed. */
  isLoaded(node: number): boolean {
    return this.loaded.get(node) !== 0;
  }

  /** Writes a loaded commit's parents from `parents[0]` on, and returns how many there are. */
  readParents(node: number, parents: number[]): number {
    if (node < this.inGraph) {
      const layer = this.layerOf(node);
      return layer.parents(node - layer.base, parents);
    }
    const known = this.others[node - this.inGraph].parents ?? [];
    for (let index = 0; index < known.length; index++) parents[index] = known[index];
    return known.length;
  }

  parentsOf(node: number): number[] {
    const parents: number[] = [];
    this.readParents(node, parents);
    return parents;
  }

  dateOf(node: number): number {
    if (node >= this.inGraph) return this.others[node - this.inGraph].date;
    const layer = this.layerOf(node);
    return layer.date(node - layer.base);
  }

  /** Never less than a parent's, so a walk for some commit can stop at anything below that commit's. */
  generationOf(node: number): number {
    if (node >= this.inGraph) return NO_GENERATION;
    const layer = this.layerOf(node);
    return this.hasCorrectedDates ? layer.correctedDate(node - layer.base) : layer.level(node - layer.base);
  }

  private layerOf(node: number): GraphLayer {
    let index = 0;
    while (index + 1 < this.layers.length && node >= this.layers[index + 1].base) index++;
    return this.layers[index];
  }
}
