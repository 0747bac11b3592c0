import { expected, OidexError } from "../../errors.js";
import type { Settled } from "../../history/commits.js";
import { EVERYTHING, plainTip } from "../../history/walk/options.js";
import { Walk } from "../../history/walk/walk.js";
import { NO_PARENT } from "../../kernel/commits/layout.js";
import type { Stores } from "../../revision/stores.js";
import type { Steps } from "../../steps.js";
import type { ByteString } from "../../text.js";
import type { Change } from "../change.js";
import { USUAL_SIMILARITY } from "../change.js";
import { DiffTable } from "../diff-table.js";
import { RenameFinder } from "../renames/finder.js";
import { withRenames } from "../renames/pairing.js";
import type { FileOrigin } from "./origins.js";
import { Origins } from "./origins.js";
import type { FollowedPath } from "./paths.js";
import { FollowedPaths } from "./paths.js";

/** One line of `git log --follow --name-status`. */
export interface FileEvent {
  node: number;
  status: Change["status"] | FileOrigin["status"];
  path: ByteString;
  from?: ByteString | undefined;
}

/** Where each file is on one line of history, by its number. Lines share one until a file moves. */
type Whereabouts = readonly FollowedPath[];

/**
 * Follows many files through one walk of history, newest first. Each commit hands its parents the paths that the files
 * have there, and a commit with several children keeps what the last of them handed it. A merge is never listed.
 */
export class Follower {
  /** By the number of each file. One that has failed is followed no further. */
  readonly histories: (FileEvent[] | OidexError)[] = [];
  private readonly diffs: DiffTable;
  private readonly paths: FollowedPaths;
  private readonly finder: RenameFinder;
  private readonly origins: Origins;
  private readonly start: FollowedPath[] = [];
  /** For the commits that wait their turn. */
  private readonly handed = new Map<number, Whereabouts>();

  constructor(
    stores: Stores,
    private readonly commits: Settled,
  ) {
    this.diffs = DiffTable.of(stores, commits);
    this.paths = new FollowedPaths(this.diffs);
    this.finder = new RenameFinder(stores, commits, USUAL_SIMILARITY);
    this.origins = new Origins(stores, this.finder);
  }

  /** Returns the file's number. */
  add(path: ByteString): number {
    this.histories.push([]);
    return this.start.push(this.paths.place(this.start.length, path)) - 1;
  }

  *walkFrom(tip: number): Steps<void> {
    const { commits, handed, histories } = this;
    try {
      const walk = yield* Walk.begin(commits, [plainTip(tip)], EVERYTHING);
      for (let nodes = yield* walk.take(); nodes.length > 0; nodes = yield* walk.take()) {
        for (const node of nodes) {
          const places = handed.get(node) ?? this.start;
          const parents = commits.parentsOf(node);
          handed.delete(node);
          for (const parent of parents.length > 0 ? parents : [NO_PARENT])
            handed.set(parent, yield* this.pass(node, parent, places, parents.length < 2));
          yield;
        }
      }
    } catch (error) {
      for (const [number, history] of histories.entries())
        if (Array.isArray(history)) histories[number] = expected(error);
    }
  }

  /** Takes the files from a commit to one parent, and returns where they are there. */
  private *pass(node: number, parent: number, places: Whereabouts, isListed: boolean): Steps<Whereabouts> {
    const { histories } = this;
    const followersAt = (place: FollowedPath): number[] =>
      [...place.followers].filter((number) => places[number] === place && Array.isArray(histories[number]));
    let moved: FollowedPath[] | undefined;
    for (const [place, changes] of this.paths.compare(node, parent, (place) => followersAt(place).length > 0)) {
      try {
        if (changes instanceof OidexError) throw changes;
        const origin = yield* this.originOf(place, changes, node, parent);
        // Only in a folder can there be several changes, and so a rename among them.
        const listed = !isListed
          ? []
          : origin
            ? [{ ...changes[0], ...origin }]
            : yield* withRenames(changes, this.finder);
        for (const number of followersAt(place)) {
          for (const change of listed) (histories[number] as FileEvent[]).push(eventOf(node, change));
          if (!origin) continue;
          moved ??= [...places];
          moved[number] = this.paths.place(number, origin.from);
        }
      } catch (error) {
        for (const number of followersAt(place)) histories[number] = expected(error);
      }
      yield;
    }
    return moved ?? places;
  }

  /** Git looks for an origin only if a file's addition is all that has happened at its path. */
  private *originOf(
    { path }: FollowedPath,
    changes: Change[],
    node: number,
    parent: number,
  ): Steps<FileOrigin | undefined> {
    const [{ status, path: changed, after }] = changes;
    if (parent === NO_PARENT || changes.length > 1 || status !== "A" || changed !== path || !after) return undefined;
    return yield* this.origins.find({ path, ...after }, this.commits.treeOf(parent), this.commits.treeOf(node));
  }
}

function eventOf(node: number, { status, path, from }: Omit<FileEvent, "node">): FileEvent {
  return { node, status, path, from };
}
