import type { GraphLayer } from "../../formats/commit-graph.js";
import { rankLargeDates } from "./large-dates.js";
import type { CommitTable } from "./table.js";

const LARGEST_PLAIN = 2 ** 52;
/** The generation of a commit that no graph holds. It may descend from anything. */
export const NO_GENERATION = 2 ** 52 + 2 ** 40;

/** The generation numbers of a commit-graph, whose rows are the first nodes. They decide the order of some of git's walks. */
export class Generations {
  readonly areCorrectedDates: boolean;
  private readonly count: number;
  private large: Map<number, number> | undefined = undefined;

  constructor(
    readonly layers: GraphLayer[],
    private readonly table: CommitTable,
  ) {
    this.count = table.layerCount;
    this.areCorrectedDates = layers.length > 0 && layers.every((layer) => layer.hasCorrectedDates);
  }

  /**
   * The number by which git orders a walk. It proves nothing: a corrected date wraps at 64 bits, and some versions
   * of git cut it to 32 or 34, so one odd date can put a commit's below its parent's.
   */
  of(node: number): number {
    const { table } = this;
    if (node >= this.count || !this.areCorrectedDates) return this.levelOf(node);
    const date = table.calls.tellCorrectedDate(table.address, node);
    if (date < LARGEST_PLAIN) return date;
    this.large ??= rankLargeDates(table, this.count, LARGEST_PLAIN, NO_GENERATION);
    return this.large.get(node) as number;
  }

  /** Never less than a parent's, so a walk for some commit can pass over whatever is below that commit's. Where it is capped it only ties. */
  levelOf(node: number): number {
    return node < this.count ? this.table.calls.levelOf(this.table.address, node) : NO_GENERATION;
  }
}
