import type { Stats } from "node:fs";
import { expected, type Report } from "../../errors.js";
import { parseChain } from "../../formats/chunks.js";
import { GraphLayer } from "../../formats/commit-graph.js";
import type { Hash } from "../../formats/ids/oid.js";
import { KernelFile } from "../../kernel/host/files.js";
import { readText } from "../../platform/files.js";
import { sameStamp, type Watch } from "../../platform/fresh.js";
import { OwnGroup, type Regions, Shared } from "../../platform/memory/regions.js";
import { type ByteString, fromText } from "../../text.js";

export interface CommitGraph {
  /** Oldest first. */
  layers: GraphLayer[];
  /** The state of each layer's file when it was opened. */
  stamps: Stats[];
  /** The files, which stay readable for as long as any table lies on them. */
  memory: Shared;
}

/** A file that has only just been written, or is dated ahead of our clock, is opened again and again. */
export function isSameGraph(a: CommitGraph | undefined, b: CommitGraph | undefined): boolean {
  if (!a || !b) return a === b;
  const isSameLayer = ({ checksum }: GraphLayer, index: number): boolean =>
    checksum === b.layers[index].checksum && sameStamp(a.stamps[index], b.stamps[index]);
  return a.layers.length === b.layers.length && a.layers.every(isSameLayer);
}

/**
 * The first commit-graph in the object directories. The commits hold all that a graph does, so a damaged or missing
 * layer is left out, with those above it.
 */
export function openGraph(
  directories: ByteString[],
  hash: Hash,
  regions: Regions,
  watch: Watch,
  report: Report,
): CommitGraph | undefined {
  const layers: GraphLayer[] = [];
  const stamps: Stats[] = [];
  const files = new OwnGroup(regions);
  const { group } = files;
  const add = (path: ByteString): boolean => {
    const stats = watch(path);
    const file = stats && KernelFile.open(path, "index", group);
    if (!file) return false;
    const below = layers.at(-1);
    const checksums = layers.map((layer) => layer.checksum);
    layers.push(new GraphLayer(file, hash, group, below ? below.base + below.table.count : 0, checksums));
    stamps.push(stats);
    return true;
  };
  for (const directory of directories) {
    try {
      const chain = `${directory}/info/commit-graphs/commit-graph-chain`;
      if (add(`${directory}/info/commit-graph`)) break;
      for (const checksum of parseChain((watch(chain) && readText(chain)) ?? "", hash, chain)) {
        if (!directories.some((holder) => add(`${holder}/info/commit-graphs/graph-${checksum}.graph`))) break;
      }
    } catch (error) {
      report("warning", fromText(expected(error).message));
    }
    if (layers.length > 0) break;
  }
  if (layers.length > 0) return { layers, stamps, memory: new Shared(files) };
  files.release();
  return undefined;
}
