import { hexAt } from "../../formats/ids/oid.js";
import type { Address } from "../../kernel/host/calls.js";
import { kernel } from "../../kernel/host/instance.js";
import { SIZE } from "../../kernel/layout.js";
import type { ObjectDatabase } from "../database.js";
import { withPacks } from "../packed.js";
import type { Unpacked } from "../packs/base-cache.js";
import { copyTree } from "./place.js";

/** Reads a tree that the kernel could not, or throws the reason. `depth` counts the trees above it. */
export type TreeSource = (oid: string, depth: number, side?: number) => Unpacked | undefined;

/** `withPacks` for a call that reads trees, and asks `source` for those that are loose, replaced, absent, damaged or very large. */
export function withTrees(objects: ObjectDatabase, source: TreeSource, call: (tables: Address) => number): number {
  const instance = kernel();
  instance.supplyTree = (id, side, depth) => {
    const tree = source(hexAt(id, 1, objects.hash.words), depth, side);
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
