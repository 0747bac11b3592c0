import { expected } from "../errors.js";
import type { PathKey } from "../formats/changed-paths.js";
import { MODE_GITLINK } from "../formats/objects/tree.js";
import type { Settled } from "../history/commits.js";
import type { PathTest } from "../history/walk/options.js";
import {
  CHANGE_DIGITS,
  CHANGE_ENDS,
  CHANGE_PATHS,
  CHANGE_ROWS,
  COMPARE,
  CUT_SHORT_AT,
  FAULTY_TREES,
  JUDGE_FOLDER,
  JUDGE_SUBMODULE,
  LIST_STACK,
  LISTED_COMMITS,
  LISTS,
  MAY_HAVE_CHANGED,
  NOTHING,
  WHOLE,
} from "../kernel/changes/layout.js";
import { NO_PARENT } from "../kernel/commits/layout.js";
import type { Address } from "../kernel/host/calls.js";
import { SIZE_OF } from "../kernel/host/calls.js";
import type { Columns } from "../kernel/host/columns.js";
import { kernel } from "../kernel/host/instance.js";
import { ROW_CELLS } from "../kernel/trees/layout.js";
import { type TreeSource, withTrees } from "../objects/trees/supply.js";
import type { Stores } from "../revision/stores.js";
import { trimEnd } from "../text.js";
import type { Change } from "./change.js";
import { changeOf } from "./change.js";
import { DiffTable } from "./diff-table.js";
import { GraphFilters, keysOf, MAX_FILTERED_PATHS } from "./graph-filters.js";
import { IgnoredSubmodules } from "./ignored-submodules.js";
import { hasWildcard, type Pathspec } from "./pathspec.js";
import { Scope } from "./scope.js";
import { malformedTree, requiredTrees } from "./trees/read.js";
import { visitRows } from "./trees/walk.js";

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

/** The host's side of `kernel/changes/filter.ts`, for one job: what some pathspecs select among the changes of commits. */
export class PathFilter implements PathTest {
  readonly diffs: DiffTable;
  /** Set once a submodule has been left out of a list. */
  hasIgnored = false;
  private readonly columns: Columns;
  /** By their numbers, after the two that the kernel knows. */
  private readonly scopes: (Scope | undefined)[] = [undefined, undefined];
  private readonly graphFilters: GraphFilters | undefined;
  private readonly trees: TreeSource;
  private readonly keys: PathKey[][] | undefined;
  private readonly ignored: IgnoredSubmodules;

  constructor(
    private readonly stores: Stores,
    private readonly commits: Settled,
    pathspecs: Pathspec[],
  ) {
    this.diffs = DiffTable.of(stores, commits);
    this.columns = commits.newColumns(SIZE_OF.PathFilter);
    this.trees = requiredTrees(stores);
    this.graphFilters = pathspecs.length > 0 ? GraphFilters.of(stores, commits) : undefined;
    this.keys = this.graphFilters && keysFor(pathspecs);
    this.ignored = new IgnoredSubmodules(stores);
    const top = this.numberOf(Scope.of(pathspecs));
    commits.table.calls.initFilter(this.address, this.diffs.address, top, this.keys !== undefined);
  }

  get address(): Address {
    return this.columns.address;
  }

  prepare(): void {
    this.diffs.prepare();
  }

  /**
   * The selected files in which each of some loaded commits differs from its parent of that index, or a root from the empty
   * tree. It lists the first commit, and as many more as a slice allows. One that fails does so when it comes first.
   */
  changesOf(nodes: Int32Array, index: number, listsIgnored = false): Change[][] {
    const { commits, columns } = this;
    const { calls, address } = commits.table;
    const parent = calls.parentOf(address, nodes[0], index);
    if (parent !== NO_PARENT) commits.load(parent);
    this.diffs.prepare();
    columns.setList(LISTED_COMMITS, nodes);
    columns.setLength(CHANGE_ENDS, 0);
    try {
      const list = (tables: Address): number => calls.listChanges(this.address, tables, index);
      if (commits.run(() => withTrees(commits.objects, this.trees, list), this) === 0) {
        const { [FAULTY_TREES]: trees, [CUT_SHORT_AT]: end } = kernel().numbers;
        throw malformedTree(this.stores, columns.cells(LIST_STACK), trees, end);
      }
    } catch (error) {
      if (columns.lengthOf(CHANGE_ENDS) === 0) throw error;
      expected(error);
    }
    return this.takeLists(listsIgnored);
  }

  askOfCommit(question: number, node: number, value: number): number {
    return this.commits.askOfCommit(question, node, value);
  }

  /** `kernel/changes/layout.ts` explains the questions. */
  askOfChanges(question: number, subject: number, value: number): number {
    if (question >= COMPARE) return this.diffs.add(subject, value, question - COMPARE);
    if (question === MAY_HAVE_CHANGED)
      return this.keys?.some((keys) => this.graphFilters?.mayHaveChanged(subject, keys)) ? 1 : 0;
    const [scope, name] = [this.scopes[subject] as Scope, this.diffs.nameOf(value)];
    if (question === JUDGE_FOLDER) return this.numberOf(scope.enter(name));
    return scope.takes(name, question === JUDGE_SUBMODULE ? MODE_GITLINK : 0) ? WHOLE : NOTHING;
  }

  private takeLists(listsIgnored: boolean): Change[][] {
    const { columns, commits, ignored } = this;
    const ends = columns.list(CHANGE_ENDS);
    const [cells, pathBytes, digits] = ends.subarray(-LISTS);
    const listed = {
      rows: columns.list(CHANGE_ROWS, cells),
      paths: columns.bytes(CHANGE_PATHS, pathBytes),
      ids: columns.bytes(CHANGE_DIGITS, digits),
    };
    const lists: Change[][] = [];
    while (lists.length * LISTS < ends.length) lists.push([]);
    let [commit, cell] = [0, 0];
    visitRows(listed, commits.objects.hash.digits, true, (path, afterMode, afterId, beforeMode, beforeId) => {
      while (cell === ends[commit * LISTS]) commit++;
      cell += ROW_CELLS;
      if (!listsIgnored && ignored.hides(path, beforeMode, afterMode)) this.hasIgnored = true;
      else lists[commit].push(changeOf(path, afterMode, afterId, beforeMode, beforeId));
    });
    return lists;
  }

  private numberOf(scope: Scope | undefined): number {
    return !scope ? NOTHING : scope.isWhole ? WHOLE : this.scopes.push(scope) - 1;
  }
}
