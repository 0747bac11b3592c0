import type { PathKey } from "../formats/changed-paths.js";
import { MODE_GITLINK } from "../formats/objects/tree.js";
import type { PathTest } from "../history/walk/options.js";
import type { Stores } from "../revision/stores.js";
import { trimEnd } from "../text.js";
import { AFTER, BEFORE, DiffTable, EMPTY, END, NAME, ROW, ROWS } from "./diff-table.js";
import { Filters, keysOf, MAX_FILTERED_PATHS } from "./filters.js";
import { hasWildcard, type Pathspec } from "./pathspec.js";
import { Scope } from "./scope.js";

/** For each including pathspec, the keys of the path beneath which all its matches lie. Undefined if one has no such path. */
function keysFor(pathspecs: Pathspec[]): PathKey[][] | undefined {
  const paths = new Set<string>();
  for (const pathspec of pathspecs.filter(({ magic }) => !magic.has("exclude"))) {
    const { text, magic, prefixLength, literalLength } = pathspec;
    const head = text.slice(0, magic.has("icase") ? prefixLength : literalLength);
    paths.add(trimEnd(hasWildcard(pathspec) ? head.slice(0, head.lastIndexOf("/") + 1) : head, "/"));
  }
  return paths.has("") || paths.size > MAX_FILTERED_PATHS ? undefined : [...paths].map(keysOf);
}

/** A scope that remembers its verdicts by the numbers of names. */
class Verdicts {
  private readonly leaves = new Map<number, boolean>();
  private readonly folders = new Map<number, Verdicts | null>();

  constructor(
    private readonly scope: Scope,
    private readonly names: string[],
  ) {}

  /** A side that lacks the entry has the mode 0. */
  takes(name: number, mode: number): boolean {
    if (mode === 0 || this.scope.isWhole) return mode !== 0;
    const key = name * 2 + (mode === MODE_GITLINK ? 1 : 0);
    let verdict = this.leaves.get(key);
    if (verdict === undefined) {
      verdict = this.scope.takes(this.names[name], mode);
      this.leaves.set(key, verdict);
    }
    return verdict;
  }

  enter(name: number): Verdicts | null {
    if (this.scope.isWhole) return this;
    let inner = this.folders.get(name);
    if (inner === undefined) {
      const scope = this.scope.enter(this.names[name]);
      inner = scope ? new Verdicts(scope, this.names) : null;
      this.folders.set(name, inner);
    }
    return inner;
  }
}

/** Trees with different ids can hold the same files, so even a folder that is selected whole is entered. */
function differ(table: DiffTable, before: number, after: number, verdicts: Verdicts, depth: number): boolean {
  if (before === after) return false;
  const start = table.compare(before, after, depth);
  // The cells of a comparison never change, so those from before the table has grown still serve.
  const { cells } = table;
  for (let row = start + ROWS, end = cells[start + END]; row < end; row += ROW) {
    const name = cells[row + NAME];
    if (cells[row + BEFORE] < 0) {
      if (verdicts.takes(name, ~cells[row + BEFORE]) || verdicts.takes(name, ~cells[row + AFTER])) return true;
    } else {
      const inner = verdicts.enter(name);
      if (inner && differ(table, cells[row + BEFORE], cells[row + AFTER], inner, depth + 1)) return true;
    }
  }
  return false;
}

/** For a walk in this request: whether commits differ from their parents in what these pathspecs select. */
export function pathTest(stores: Stores, pathspecs: Pathspec[]): PathTest {
  const table = DiffTable.of(stores);
  const verdicts = new Verdicts(Scope.of(pathspecs), table.names.names);
  const filters = Filters.of(stores, table.commits);
  const paths = filters && keysFor(pathspecs);
  return (node, parent, isFirst) => {
    if (isFirst && paths && !paths.some((keys) => filters.mayHaveChanged(node, keys))) return false;
    table.trim();
    return differ(table, parent < 0 ? EMPTY : table.rootOf(parent), table.rootOf(node), verdicts, 0);
  };
}
