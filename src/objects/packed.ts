import { expected } from "../errors.js";
import type { Address } from "../kernel/host/calls.js";
import { Block } from "../kernel/host/heap.js";
import { kernel } from "../kernel/host/instance.js";
import type { ObjectDatabase } from "./database.js";
import { baseCache } from "./packs/base-cache.js";
import { NO_REPLACEMENTS, type StandIns } from "./replacements.js";
import { TableSet } from "./table-set.js";

/** Lets the kernel find and read objects in the packs by itself. */

/** A table set whose packs are opened as the kernel comes to them. */
class PackedObjects extends TableSet {
  openPack(table: number, pack: number): Address {
    return this.sources[table].packs[pack].tryOpen();
  }
}

/** Damage leaves this many dates to the host. */
const DATES_AT_ONCE = 128;

const tableSets = new WeakMap<ObjectDatabase, PackedObjects>();
/** The starts of the replaced ids that the kernel knows of. */
let marked = NO_REPLACEMENTS.firstWords;

function markReplaced({ firstWords }: StandIns): void {
  if (firstWords === marked) return;
  const { calls } = kernel();
  calls.forgetReplaced();
  for (const word of firstWords) calls.markReplaced(word);
  marked = firstWords;
}

/** Undefined if there is no pack. */
export function packedObjectsOf(objects: ObjectDatabase): PackedObjects | undefined {
  const { sources, packs } = objects.store.packSet();
  let packed = tableSets.get(objects);
  if (packs.length === 0) return undefined;
  markReplaced(objects.replacements());
  if (packed?.sources !== sources) {
    packed?.retire();
    packed = new PackedObjects(sources, packs[0].group.regions, undefined);
    tableSets.set(objects, packed);
  }
  baseCache();
  return packed;
}

/** Makes a call that reads objects. If it meets damage it is made again without the packs, since the host tries every copy. */
export function withPacks(objects: ObjectDatabase, call: (tables: Address) => number): number {
  const packed = packedObjectsOf(objects);
  const instance = kernel();
  const outer = instance.packs;
  try {
    instance.packs = packed;
    if (packed) return call(packed.list);
  } catch (error) {
    expected(error);
  } finally {
    instance.packs = outer;
  }
  return call(0);
}

/** Whether a pack has the id at `id`, even if a replace ref hides it. */
export function isPacked(objects: ObjectDatabase, id: Address): boolean {
  return withPacks(objects, (tables) => kernel().calls.findPacked(tables, id)) >= 0;
}

/** The committer's or tagger's date of each ordinary packed commit or tag, and -1 for any other object. */
export function packedDates(objects: ObjectDatabase, oids: string[]): number[] {
  const { digits, words } = objects.hash;
  const textAt = oids.length * 8;
  const block = Block.take(textAt + oids.length * digits);
  try {
    block.bytes(textAt).write(oids.join(""), "latin1");
    for (let from = 0; from < oids.length; from += DATES_AT_ONCE) {
      const [hex, dates] = [block.address + textAt + from * digits, block.address + from * 8];
      withPacks(objects, (tables) => {
        kernel().calls.readDates(tables, words, hex, Math.min(DATES_AT_ONCE, oids.length - from), dates);
        return 0;
      });
    }
    return Array.from(block.column(Float64Array, 0, oids.length));
  } finally {
    block.release();
  }
}
