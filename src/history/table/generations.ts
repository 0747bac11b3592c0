import type { GraphLayer } from "../../formats/commit-graph.js";

const LARGEST_PLAIN = 2 ** 52;
/** The generation of a commit that no graph holds. It may descend from anything. */
export const NO_GENERATION = 2 ** 52 + 2 ** 40;
/** Git's number for that. The corrected dates above a commit from before 1970 are larger still. */
const GITS_INFINITY = 2n ** 63n - 1n;

/** Corrected dates have 64 bits. Those that a double cannot hold are replaced by numbers in the same order. */
function rankLarge(layers: GraphLayer[]): Map<number, number> {
  const exact = new Map<number, bigint>();
  for (const layer of layers) {
    for (let position = 0; position < layer.table.count; position++)
      if (layer.correctedDate(position) >= LARGEST_PLAIN)
        exact.set(layer.base + position, layer.exactCorrectedDate(position));
  }
  const ranks = new Map([...BigUint64Array.from(exact.values()).sort()].map((value, rank) => [value, rank]));
  const standIn = (value: bigint): number => {
    if (value < LARGEST_PLAIN) return Number(value);
    return value === GITS_INFINITY
      ? NO_GENERATION
      : (value < GITS_INFINITY ? LARGEST_PLAIN : NO_GENERATION + 1) + (ranks.get(value) ?? 0);
  };
  return new Map([...exact].map(([node, value]) => [node, standIn(value)]));
}

/** The generation numbers of a commit-graph, whose rows are the first nodes. They decide the order of some of git's walks. */
export class Generations {
  readonly areCorrectedDates: boolean;
  private readonly count: number;
  private large: Map<number, number> | undefined = undefined;

  constructor(readonly layers: GraphLayer[]) {
    this.count = layers.reduce((sum, layer) => sum + layer.table.count, 0);
    this.areCorrectedDates = layers.length > 0 && layers.every((layer) => layer.hasCorrectedDates);
  }

  /** Never less than a parent's, so a walk for some commit can stop at anything below that commit's. */
  of(node: number): number {
    const { layers } = this;
    if (node >= this.count) return NO_GENERATION;
    let index = 0;
    while (index + 1 < layers.length && node >= layers[index + 1].base) index++;
    const layer = layers[index];
    if (!this.areCorrectedDates) return layer.level(node - layer.base);
    const date = layer.correctedDate(node - layer.base);
    if (date < LARGEST_PLAIN) return date;
    this.large ??= rankLarge(layers);
    return this.large.get(node) as number;
  }
}
