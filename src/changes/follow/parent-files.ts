import type { Commits } from "../../history/commits.js";
import { SIZE_OF } from "../../kernel/host/calls.js";
import type { Columns } from "../../kernel/host/columns.js";
import { ROW_VERSIONS } from "../../kernel/renames/layout.js";
import {
  AFTER,
  BEFORE,
  DIGITS_AT,
  ENTERS_TREES,
  PATH_END,
  PATHS_AT,
  ROW_CELLS,
  ROWS_AT,
  WALK_ROWS,
} from "../../kernel/trees/layout.js";
import type { Workspace } from "../../objects/trees/workspace.js";
import type { Stores } from "../../revision/stores.js";
import { type ByteString, compareBytes } from "../../text.js";
import { identityOf } from "../renames/finder.js";
import { FileVersion } from "../renames/similarity.js";
import { walkInBatches } from "../trees/walk.js";

const NO_VERSION = -1;

/**
 * The files of one tree after another. Only what differs is read for the next, and a journal tells what has arrived
 * since when. Each version of a file has one number, however often it comes and goes, and so has each path.
 */
export class ParentFiles {
  /** How many files the present tree has. */
  size = 0;
  /** By their numbers, the versions that any of the trees has had. */
  readonly versions: FileVersion[] = [];
  private readonly columns: Columns;
  private tree: string | undefined = undefined;
  private readonly pathNumbers = new Map<ByteString, number>();
  private readonly pathOfVersion: number[] = [];
  private readonly versionAtPath: number[] = [];
  private readonly byIdentity = new Map<string, number[]>();
  /** The latest arrivals, and how many came before them. */
  private readonly journal: number[] = [];
  private forgotten = 0;

  constructor(
    private readonly stores: Stores,
    private readonly commits: Commits,
  ) {
    this.columns = commits.newColumns(SIZE_OF.Versions);
  }

  /** Counts all arrivals so far. */
  get time(): number {
    return this.forgotten + this.journal.length;
  }

  /** If this throws, the files are those of no tree, and the object is of no more use. */
  moveTo(tree: string): void {
    if (tree === this.tree) return;
    const pair = { before: this.tree, after: tree, path: "", depth: 0 };
    walkInBatches(this.stores, pair, ENTERS_TREES, (space) => this.takeBatch(space));
    this.tree = tree;
    // Going through a longer journal would cost more than going through all the files.
    if (this.journal.length > 2 * this.size)
      this.forgotten += this.journal.splice(0, this.journal.length - this.size).length;
  }

  isPresent(version: number): boolean {
    return this.versionAtPath[this.pathOfVersion[version]] === version;
  }

  /** The file at a path that the present tree has. */
  at(path: ByteString): FileVersion {
    return this.versions[this.versionAtPath[this.pathNumbers.get(path) as number]];
  }

  /** Whether this very version is in the present tree. */
  has(file: FileVersion): boolean {
    return this.at(file.path) === file;
  }

  /** The files with the very contents of another, in the order of the tree. */
  twinsOf(file: FileVersion): FileVersion[] {
    return this.inTreeOrder(this.byIdentity.get(identityOf(file))?.filter((version) => this.isPresent(version)) ?? []);
  }

  /** In the order of the tree. */
  all(): FileVersion[] {
    return this.inTreeOrder(this.arrivedSince(-1));
  }

  /** At least the present versions that have arrived since some time. The list may have others, and repeats. */
  arrivedSince(time: number): number[] {
    return time >= this.forgotten
      ? this.journal.slice(time - this.forgotten)
      : this.versionAtPath.filter((version) => version !== NO_VERSION);
  }

  release(): void {
    this.columns.release();
  }

  private takeBatch({ address, cells, bytes }: Workspace): void {
    const { columns, pathOfVersion, versionAtPath, journal } = this;
    const { digits } = this.stores.hash;
    this.commits.table.calls.numberVersions(columns.address, address, digits);
    const numbers = columns.cells(ROW_VERSIONS);
    for (let index = 0, row = ROWS_AT / 4, idEnd = DIGITS_AT; index < cells[WALK_ROWS]; index++, row += ROW_CELLS) {
      const version = numbers[index];
      const before = cells[row + BEFORE];
      const after = cells[row + AFTER];
      idEnd += before !== 0 && after !== 0 ? 2 * digits : digits;
      if (version === pathOfVersion.length) {
        const pathStart = index === 0 ? 0 : cells[row - ROW_CELLS + PATH_END];
        const path = bytes.toString("latin1", PATHS_AT + pathStart, PATHS_AT + cells[row + PATH_END]);
        this.add(new FileVersion(path, after || before, bytes.toString("latin1", idEnd - digits, idEnd)));
      }
      const path = pathOfVersion[version];
      this.size += Number(after !== 0) - Number(versionAtPath[path] !== NO_VERSION);
      versionAtPath[path] = after === 0 ? NO_VERSION : version;
      if (after !== 0) journal.push(version);
    }
  }

  private add(file: FileVersion): void {
    const version = this.versions.push(file) - 1;
    const path = this.pathNumbers.get(file.path) ?? this.versionAtPath.push(NO_VERSION) - 1;
    this.pathNumbers.set(file.path, path);
    this.pathOfVersion.push(path);
    if (!this.byIdentity.get(identityOf(file))?.push(version)) this.byIdentity.set(identityOf(file), [version]);
  }

  private inTreeOrder(versions: number[]): FileVersion[] {
    return versions.map((version) => this.versions[version]).sort((a, b) => compareBytes(a.path, b.path));
  }
}
