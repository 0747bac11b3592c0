import { formatId, TREE } from "../../formats/ids/oid.js";
import { problemText, type TreeEntry } from "../../formats/objects/tree.js";
import { kernel } from "../../kernel/host/instance.js";
import { MAX_WORDS } from "../../kernel/layout.js";
import { AFTER, IDS, MODES, PATH, PATH_LENGTH, PROBLEM, STRIDE } from "../../kernel/trees/layout.js";
import type { ObjectDatabase } from "../database.js";
import type { Unpacked } from "../packs/base-cache.js";
import { addressOf } from "./place.js";
import { enlargeWorkspace, workspace } from "./workspace.js";

/** The entries of a tree that has just been borrowed, and why they stop short of its end if they do. */
export function readEntries(tree: Unpacked, words: number): { entries: TreeEntry[]; problem: string | undefined } {
  const address = addressOf(tree);
  let space = workspace();
  space.stack[PATH_LENGTH] = 0;
  while (kernel().calls.compareBytes(0, 0, address, tree.size, words, space.stackAt, space.outputAt, space.limit) === 0)
    space = enlargeWorkspace();
  const { stack, stackBytes } = space;
  const entries: TreeEntry[] = [];
  let at = PATH;
  for (; stack[at + MODES + AFTER] !== 0; at += stack[at + STRIDE]) {
    const mode = stack[at + MODES + AFTER];
    const idAt = at + IDS + AFTER * MAX_WORDS;
    const name = stackBytes.toString("latin1", (at + PATH) * 4, (at + PATH) * 4 + stack[at + PATH_LENGTH]);
    entries.push({ mode, name, oid: formatId(stack, idAt, words) });
  }
  return { entries, problem: stack[at + PROBLEM] === 0 ? undefined : problemText(stack[at + PROBLEM]) };
}

/** None if the tree is absent, or is no tree. */
export function entriesOf(objects: ObjectDatabase, oid: string): TreeEntry[] {
  const tree = objects.store.borrow(objects.replaced(oid));
  if (tree?.type !== TREE) return [];
  const { entries, problem } = readEntries(tree, objects.hash.words);
  if (problem) throw objects.malformed(oid, problem);
  return entries;
}
