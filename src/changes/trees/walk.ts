import { isAscii } from "node:buffer";
import { parseIdAt } from "../../formats/ids/oid.js";
import { MODE_TREE } from "../../formats/objects/tree.js";
import { kernel } from "../../kernel/host/instance.js";
import { MAX_ID_BYTES, SLACK } from "../../kernel/layout.js";
import {
  AFTER,
  BEFORE,
  DIGITS_AT,
  IDS,
  MALFORMED,
  MODES,
  PATH,
  PATH_END,
  PATH_LENGTH,
  PATHS_AT,
  ROW_CELLS,
  ROWS_AT,
  SHOWS_TREES,
  STACK_IS_FULL,
  WALK_CURSOR,
  WALK_DEPTH,
  WALK_DIGITS,
  WALK_ENDED,
  WALK_PARENT,
  WALK_ROWS,
  WALK_TEXT,
  WALK_TOP,
} from "../../kernel/trees/layout.js";
import { withTrees } from "../../objects/trees/supply.js";
import { enlargeWorkspace, type Workspace, workspace } from "../../objects/trees/workspace.js";
import type { Stores } from "../../revision/stores.js";
import { type ByteString, toText } from "../../text.js";
import type { Scope } from "../scope.js";
import { malformedTree, requiredTrees } from "./read.js";

/** Two versions of a folder, of which either may be lacking. */
export interface TreePair {
  before: string | undefined;
  after: string | undefined;
  /** Empty at the top. It has no slash at its end. */
  path: ByteString;
  /** How many trees lie above. */
  depth: number;
}

/** Hears of an entry in which the trees differ. A side that lacks it has the mode 0 and an empty id. */
export type DifferenceVisitor = (
  path: ByteString,
  afterMode: number,
  afterId: string,
  beforeMode: number,
  beforeId: string,
) => void;

function start({ before, after, path, depth }: TreePair, words: number): Workspace {
  let space = workspace();
  while (PATH * 4 + path.length + SLACK > space.room) space = enlargeWorkspace();
  const { cells, stack, stackAt } = space;
  for (let cell = 0; cell < ROWS_AT / 4; cell++) cells[cell] = 0;
  cells[WALK_DEPTH] = depth;
  cells[WALK_TOP] = (PATH * 4 + path.length + 3) & ~3;
  stack[MODES + BEFORE] = before === undefined ? 0 : MODE_TREE;
  stack[MODES + AFTER] = after === undefined ? 0 : MODE_TREE;
  stack[PATH_LENGTH] = path === "" ? 0 : space.stackBytes.write(path, PATH * 4, "latin1");
  if (before !== undefined) parseIdAt(before, stackAt + IDS * 4 + BEFORE * MAX_ID_BYTES, words);
  if (after !== undefined) parseIdAt(after, stackAt + IDS * 4 + AFTER * MAX_ID_BYTES, words);
  return space;
}

/**
 * Visits differences as the kernel has listed them: rows of cells, their paths, and the digits of their ids. Cutting
 * paths and ids from two long strings takes a fraction of the time of making each.
 */
export function visitRows(
  listed: { rows: Int32Array; paths: Buffer; ids: Buffer },
  digits: number,
  asText: boolean,
  visit: DifferenceVisitor,
): void {
  const { rows: cells } = listed;
  const paths = listed.paths.toString("latin1");
  const decodes = asText && !isAscii(listed.paths);
  const ids = listed.ids.toString("latin1");
  for (let row = 0, pathAt = 0, idAt = 0; row < cells.length; row += ROW_CELLS) {
    const beforeMode = cells[row + BEFORE];
    const afterMode = cells[row + AFTER];
    const afterAt = beforeMode === 0 ? idAt : idAt + digits;
    const beforeId = beforeMode === 0 ? "" : ids.slice(idAt, afterAt);
    idAt = afterMode === 0 ? afterAt : afterAt + digits;
    const path = paths.slice(pathAt, cells[row + PATH_END]);
    visit(decodes ? toText(path) : path, afterMode, ids.slice(afterAt, idAt), beforeMode, beforeId);
    pathAt = cells[row + PATH_END];
  }
}

function deliver({ cells, bytes }: Workspace, digits: number, asText: boolean, visit: DifferenceVisitor): void {
  const listed = {
    rows: cells.subarray(ROWS_AT / 4, ROWS_AT / 4 + cells[WALK_ROWS] * ROW_CELLS),
    paths: bytes.subarray(PATHS_AT, PATHS_AT + cells[WALK_TEXT]),
    ids: bytes.subarray(DIGITS_AT, DIGITS_AT + cells[WALK_DIGITS]),
  };
  visitRows(listed, digits, asText, visit);
}

/**
 * Meets the entries in which two trees differ, in git's order, and all that come before an error. `trees` has the
 * bits of `kernel/trees/layout.ts`. `visit` may read objects, but may not list or compare trees.
 * With `asText` it gets paths as `toText` gives them, at no cost for those in ASCII.
 */
export function walkTrees(
  stores: Stores,
  pair: TreePair,
  trees: number,
  visit: DifferenceVisitor,
  asText = false,
): void {
  walkInBatches(stores, pair, trees, (space) => deliver(space, stores.objects.hash.digits, asText, visit));
}

/** `walkTrees` for a caller that reads each batch as the kernel has written it. */
export function walkInBatches(stores: Stores, pair: TreePair, trees: number, take: (space: Workspace) => void): void {
  const { objects } = stores;
  const { words } = objects.hash;
  const source = requiredTrees(stores);
  let space = start(pair, words);
  const call = (tables: number): number => kernel().calls.walkTrees(tables, words, space.address, space.room, trees);
  for (let status: number | undefined; status !== WALK_ENDED; ) {
    try {
      status = withTrees(objects, source, call);
    } finally {
      take(space);
      space.cells[WALK_ROWS] = space.cells[WALK_TEXT] = space.cells[WALK_DIGITS] = 0;
    }
    if (status === MALFORMED)
      throw malformedTree(stores, space.stack, space.cells[WALK_PARENT] / 4, space.cells[WALK_CURSOR] / 4);
    if (status === STACK_IS_FULL) space = enlargeWorkspace();
  }
}

/** Hears of an entry that differs in a folder, and returns the scope in which to go into it, if it is a tree to be entered. */
export type ScopedVisitor = (
  scope: Scope,
  name: ByteString,
  ...difference: Parameters<DifferenceVisitor>
) => Scope | undefined;

/** The differences of one level, with trees shown. Those that come before an error are given first. */
function* levelOf(stores: Stores, pair: TreePair): Generator<Parameters<DifferenceVisitor>, undefined> {
  const found: Parameters<DifferenceVisitor>[] = [];
  try {
    walkTrees(stores, pair, SHOWS_TREES, (...difference) => found.push(difference));
  } finally {
    yield* found;
  }
}

/**
 * Walks two trees a folder at a time, for as long as pathspecs have a say, and `visit` may then do anything. Each folder
 * is first offered to `takesWhole`. Trees may nest thousands deep, so the open folders are in a list and not on the stack.
 */
export function walkFolders(
  stores: Stores,
  top: TreePair,
  topScope: Scope,
  takesWhole: (pair: TreePair, scope: Scope) => boolean,
  visit: ScopedVisitor,
): void {
  const open: { pair: TreePair; scope: Scope; level: ReturnType<typeof levelOf> }[] = [];
  const enter = (pair: TreePair, scope: Scope): void => {
    if (!takesWhole(pair, scope)) open.push({ pair, scope, level: levelOf(stores, pair) });
  };
  enter(top, topScope);
  while (open.length > 0) {
    const { pair, scope, level } = open[open.length - 1];
    const difference = level.next().value;
    if (!difference) {
      open.pop();
      continue;
    }
    const [path, , afterId, , beforeId] = difference;
    const inner = visit(scope, pair.path === "" ? path : path.slice(pair.path.length + 1), ...difference);
    if (inner)
      enter({ before: beforeId || undefined, after: afterId || undefined, path, depth: pair.depth + 1 }, inner);
  }
}
