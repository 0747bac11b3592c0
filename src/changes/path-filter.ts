import type { PathKey } from "../formats/changed-paths.js";
import { MODE_GITLINK } from "../formats/objects/tree.js";
import type { Settled } from "../history/commits.js";
import type { PathTest } from "../history/walk/options.js";
import {
  CHANGE_DIGITS,
  CHANGE_PATHS,
  CHANGE_ROWS,
  COMPARE,
  JUDGE_FOLDER,
  JUDGE_SUBMODULE,
  MAY_HAVE_CHANGED,
  NOTHING,
  WHOLE,
} from "../kernel/changes/layout.js";
import { NO_PARENT } from "../kernel/commits/layout.js";
import type { Address } from "../kernel/host/calls.js";
import { SIZE_OF } from "../kernel/host/calls.js";
import type { Columns } from "../kernel/host/columns.js";
import type { Stores } from "../revision/stores.js";
import { trimEnd } from "../text.js";
import type { Change } from "./change.js";
import { changeOf } from "./change.js";
import { DiffTable } from "./diff-table.js";
import { GraphFilters, keysOf, MAX_FILTERED_PATHS } from "./graph-filters.js";
import { IgnoredSubmodules } from "./ignored-submodules.js";
import { hasWildcard, type Pathspec } from "./pathspec.js";
import { Scope } from "./scope.js";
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
  private readonly columns: Columns;
  /** By their numbers, after the two that the kernel knows. */
  private readonly scopes: (Scope | undefined)[] = [undefined, undefined];
  private readonly graphFilters: GraphFilters | undefined;
  private readonly keys: PathKey[][] | undefined;
  private readonly ignored: IgnoredSubmodules;

  constructor(
    stores: Stores,
    private readonly commits: Settled,
    pathspecs: Pathspec[],
  ) {
    this.diffs = DiffTable.of(stores, commits);
    this.columns = commits.newColumns(SIZE_OF.PathFilter);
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

  /** The selected files in which a loaded commit differs from a parent, or with NO_PARENT from the empty tree. */
  changesOf(node: number, parent: number): Change[] {
    const { commits, columns } = this;
    if (parent !== NO_PARENT) commits.load(parent);
    this.prepare();
    commits.run(() => commits.table.calls.listChanges(this.address, node, parent), this);
    const changes: Change[] = [];
    const listed = {
      rows: columns.list(CHANGE_ROWS),
      paths: columns.bytes(CHANGE_PATHS),
      ids: columns.bytes(CHANGE_DIGITS),
    };
    visitRows(listed, commits.objects.hash.digits, true, (path, afterMode, afterId, beforeMode, beforeId) => {
      if (!this.ignored.hides(path, beforeMode, afterMode))
        changes.push(changeOf(path, afterMode, afterId, beforeMode, beforeId));
    });
    return changes;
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

  private numberOf(scope: Scope | undefined): number {
    return !scope ? NOTHING : scope.isWhole ? WHOLE : this.scopes.push(scope) - 1;
  }
}
