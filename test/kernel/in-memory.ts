import { afterEach } from "vitest";
import { IdTable } from "../../src/formats/ids/id-table.js";
import { fileInMemory } from "../../src/kernel/host/files.js";
import { Block } from "../../src/kernel/host/heap.js";
import type { Source } from "../../src/objects/source.js";
import { RegionGroup, Regions } from "../../src/platform/memory/regions.js";

/** Tables and bytes for the kernel that come from no repository. They are released after each test. */

export const regions = new Regions("off");
export const group = new RegionGroup(regions);

afterEach(() => {
  regions.retireAll();
  regions.sweep();
});

export function blockOf(bytes: Uint8Array) {
  const block = group.hold(Block.take(bytes.length));
  block.bytes().set(bytes);
  return block;
}

export function sourceOf(ids: string[], words = 5): Source {
  const sorted = [...new Set(ids)].sort();
  const fanout = new Uint32Array(257);
  for (const oid of sorted) fanout[Number.parseInt(oid.slice(0, 2), 16) + 1]++;
  for (let bucket = 1; bucket <= 256; bucket++) fanout[bucket] += fanout[bucket - 1];
  const { address, length } = blockOf(Buffer.from(sorted.join(""), "hex"));
  const layout = { fanout, idsAt: 0, stride: words * 4, words };
  return { table: new IdTable(fileInMemory(address, length, group), layout, group), packs: [], directory: "" };
}
