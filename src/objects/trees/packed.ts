import { expected } from "../../errors.js";
import { hexAt } from "../../formats/ids/oid.js";
import type { Address } from "../../kernel/host/calls.js";
import { kernel } from "../../kernel/host/instance.js";
import { SIZE } from "../../kernel/layout.js";
import { NO_REPLACEMENTS, type Replacements } from "../../refs/replacements.js";
import type { ObjectDatabase } from "../database.js";
import { baseCache, type Unpacked } from "../packs/base-cache.js";
import { TableSet } from "../table-set.js";
import { copyTree } from "./place.js";

/** Lets the kernel read trees and commits from the packs by itself. */

/** Reads a tree that the kernel could not, or throws the reason. `depth` counts the trees above it. */
export type TreeSource = (oid: string, depth: number) => Unpacked | undefined;

const tableSets = new WeakMap<ObjectDatabase, TableSet>();

/** The replacements that the kernel knows of. */
let marked = NO_REPLACEMENTS;

function markReplaced(replacements: Replacements): void {
  if (replacements === marked) return;
  const { calls } = kernel();
  calls.forgetReplaced();
  for (const word of replacements.firstWords) calls.markReplaced(word);
  marked = replacements;
}

/** For one call into the kernel. 0 if there is no pack. */
function tablesOf(objects: ObjectDatabase): Address {
  const { sources, packs } = objects.store.packSet();
  let tables = tableSets.get(objects);
  if (packs.length === 0) return 0;
  markReplaced(objects.replacements());
  if (tables?.sources !== sources) {
    tables?.retire();
    tables = new TableSet(sources, packs[0].group.regions, () => ({}));
    tableSets.set(objects, tables);
  }
  baseCache();
  return tables.list;
}

/** Makes a call that reads objects. If it meets damage it is made again without the packs, since the host tries every copy. */
export function withPacks(objects: ObjectDatabase, call: (tables: Address) => number): number {
  const tables = tablesOf(objects);
  try {
    if (tables !== 0) return call(tables);
  } catch (error) {
    expected(error);
  }
  return call(0);
}

/** `withPacks` for a call that reads trees, and asks `source` for those that are loose, replaced, absent, damaged or very large. */
export function withTrees(objects: ObjectDatabase, source: TreeSource, call: (tables: Address) => number): number {
  const instance = kernel();
  instance.supplyTree = (id, side, depth) => {
    const tree = source(hexAt(id, 1, objects.hash.words), depth);
    if (!tree) return 0;
    const address = copyTree(tree, side);
    instance.numbers[SIZE] = tree.size;
    return address;
  };
  try {
    return withPacks(objects, call);
  } finally {
    instance.supplyTree = undefined;
  }
}
