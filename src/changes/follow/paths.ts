import { expected, type OidexError } from "../../errors.js";
import { MODE_GITLINK } from "../../formats/objects/tree.js";
import {
  COMPARISON_END,
  COMPARISON_ROWS,
  ENTRY_CELLS,
  ENTRY_MODES,
  ENTRY_NAME,
  ENTRY_OBJECTS,
} from "../../kernel/changes/layout.js";
import { AFTER, BEFORE, MODE_TREE } from "../../kernel/trees/layout.js";
import type { ByteString } from "../../text.js";
import type { Change } from "../change.js";
import { changeOf } from "../change.js";
import type { DiffTable } from "../diff-table.js";

/** A path at which some file is being followed, or a folder on the way to one. */
export interface FollowedPath {
  /** Empty at the top. With a slash at its end it can only be a folder or a submodule, and is a child with no name. */
  path: ByteString;
  /** The numbers of the files that are at this path on any line of history, or ever were. */
  followers: Set<number>;
  /** By the keys of their names. */
  children: Map<number, FollowedPath>;
}

/** What differs at each place, or why that cannot be told. The paths are bytes. */
export type Differences = Map<FollowedPath, Change[] | OidexError>;

/** The paths that are followed, as a tree. Only the folders on the way to them are compared. */
export class FollowedPaths {
  private readonly top: FollowedPath = { path: "", followers: new Set(), children: new Map() };
  private readonly noName: number;

  constructor(private readonly diffs: DiffTable) {
    this.noName = diffs.keyOfName("");
  }

  /** Notes that a file is at a path. */
  place(follower: number, path: ByteString): FollowedPath {
    let place = this.top;
    for (const name of path === "" ? [] : path.split("/")) {
      const key = this.diffs.keyOfName(name);
      const child = place.children.get(key) ?? {
        path: pathIn(place.path, name),
        followers: new Set(),
        children: new Map(),
      };
      place.children.set(key, child);
      place = child;
    }
    place.followers.add(follower);
    return place;
  }

  /** Compares two commits, at the places that `isWanted`. As with a pathspec, a folder has all that differs in it. */
  compare(node: number, parent: number, isWanted: (place: FollowedPath) => boolean): Differences {
    const { diffs } = this;
    const found: Differences = new Map();
    const fail = (place: FollowedPath, error: OidexError): void => {
      found.set(place, error);
      for (const child of place.children.values()) fail(child, error);
    };
    /** `holders` are the wanted places at or above a folder. */
    const visit = (
      before: number,
      after: number,
      path: ByteString,
      place: FollowedPath | undefined,
      holders: FollowedPath[],
      depth: number,
    ): void => {
      if (before === after || (holders.length === 0 && !place?.children.size)) return;
      let start: number;
      try {
        start = diffs.compare(before, after, depth);
      } catch (error) {
        for (const holder of holders) found.set(holder, expected(error));
        if (place) fail(place, expected(error));
        return;
      }
      let { cells } = diffs;
      for (let row = start + COMPARISON_ROWS, end = cells[start + COMPARISON_END]; row < end; row += ENTRY_CELLS) {
        const child = place?.children.get(cells[row + ENTRY_NAME]);
        if (!child && holders.length === 0) continue;
        const inner = child && isWanted(child) ? [...holders, child] : holders;
        const innerPath = child?.path ?? pathIn(path, diffs.nameOf(cells[row + ENTRY_NAME]));
        const [beforeMode, afterMode] = [cells[row + ENTRY_MODES + BEFORE], cells[row + ENTRY_MODES + AFTER]];
        const [older, newer] = [cells[row + ENTRY_OBJECTS + BEFORE], cells[row + ENTRY_OBJECTS + AFTER]];
        const folder = child?.children.get(this.noName);
        const folders = folder && isWanted(folder) ? [folder] : [];
        if ((beforeMode | afterMode) === MODE_TREE) {
          visit(older, newer, innerPath, child, [...inner, ...folders], depth + 1);
          cells = diffs.cells;
          continue;
        }
        const tell = (places: FollowedPath[], was: number, is: number): void => {
          for (const holder of was | is ? places : [])
            add(found, holder, changeOf(innerPath, is, diffs.oidOf(newer), was, diffs.oidOf(older)));
        };
        tell(inner, beforeMode, afterMode);
        tell(folders, beforeMode === MODE_GITLINK ? beforeMode : 0, afterMode === MODE_GITLINK ? afterMode : 0);
      }
    };
    diffs.prepare();
    visit(diffs.rootOf(parent), diffs.rootOf(node), "", this.top, isWanted(this.top) ? [this.top] : [], 0);
    return found;
  }
}

function add(found: Differences, place: FollowedPath, difference: Change): void {
  const known = found.get(place);
  if (!known) found.set(place, [difference]);
  else if (Array.isArray(known)) known.push(difference);
}

function pathIn(folder: ByteString, name: ByteString): ByteString {
  return folder === "" ? name : `${folder}/${name}`;
}
