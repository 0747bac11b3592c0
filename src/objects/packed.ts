import { expected } from "../errors.js";
import type { Address } from "../kernel/host/calls.js";
import type { Listener } from "../kernel/host/instance.js";
import { kernel } from "../kernel/host/instance.js";
import { IDS_AT, IDS_AT_ONCE, TEXT_AT } from "../kernel/layout.js";
import { NO_REPLACEMENTS, type Replacements } from "../refs/replacements.js";
import type { ObjectDatabase } from "./database.js";
import { baseCache } from "./packs/base-cache.js";
import { TableSet } from "./table-set.js";

/** Lets the kernel find and read objects in the packs by itself. */

/** A table set whose packs are opened as the kernel comes to them. */
class PackedObjects extends TableSet implements Listener {
  openPack(table: number, pack: number): Address {
    return this.sources[table].packs[pack].tryOpen();
  }
}

const tableSets = new WeakMap<ObjectDatabase, PackedObjects>();
/** The replacements that the kernel knows of. */
let marked = NO_REPLACEMENTS;

function markReplaced(replacements: Replacements): void {
  if (replacements === marked) return;
  const { calls } = kernel();
  calls.forgetReplaced();
  for (const word of replacements.firstWords) calls.markReplaced(word);
  marked = replacements;
}

/** Undefined if there is no pack. */
function packedObjectsOf(objects: ObjectDatabase): PackedObjects | undefined {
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
  try {
    if (packed) return kernel().listening(packed, () => call(packed.list));
  } catch (error) {
    expected(error);
  }
  return call(0);
}

/** Whether a pack has the id at `id`, even if a replace ref hides it. */
export function isPacked(objects: ObjectDatabase, id: Address): boolean {
  return withPacks(objects, (tables) => kernel().calls.findPacked(tables, id)) >= 0;
}

/** The committer's or tagger's date of each ordinary packed commit or tag, and -1 for any other object. */
export function packedDates(objects: ObjectDatabase, oids: string[]): number[] {
  const { calls, bytes, textAt, idsAt } = kernel();
  const dates: number[] = [];
  for (let from = 0; from < oids.length; from += IDS_AT_ONCE) {
    const some = oids.slice(from, from + IDS_AT_ONCE);
    withPacks(objects, (tables) => {
      bytes.write(some.join(""), TEXT_AT, "latin1");
      calls.readDates(tables, objects.hash.words, textAt, some.length, idsAt);
      return 0;
    });
    for (let row = 0; row < some.length; row++) dates.push(bytes.readDoubleLE(IDS_AT + row * 8));
  }
  return dates;
}
