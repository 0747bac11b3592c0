import { expected, OidexError } from "../../errors.js";
import type { Settled } from "../../history/commits.js";
import { RunsAhead } from "../../history/walk/runs-ahead.js";
import type { Walk } from "../../history/walk/walk.js";
import { NO_PARENT } from "../../kernel/commits/layout.js";
import type { Stores } from "../../revision/stores.js";
import type { Steps } from "../../steps.js";
import { type ByteString, toText } from "../../text.js";
import type { Change } from "../change.js";
import { USUAL_SIMILARITY } from "../change.js";
import { DiffTable } from "../diff-table.js";
import { IgnoredSubmodules } from "../ignored-submodules.js";
import { RenameFinder } from "../renames/finder.js";
import { withRenames } from "../renames/pairing.js";
import { FileVersion } from "../renames/similarity.js";
import { Moves } from "./moves.js";
import type { FileOrigin, OriginSearch } from "./origins.js";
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

export interface FollowOptions {
  /** The most commits to list for each file. */
  maxCount: number;
  /** Whether a new file may come from any file of the parent, and not only from one that the commit has deleted. */
  copies: boolean;
}

/** What has been found of one file. */
export interface Trail {
  readonly events: FileEvent[];
  /** How many more commits it takes. At 0 the file is followed no further. */
  wanted: number;
  /** Set even by a merge, which is never listed. */
  hasChanged: boolean;
  error: OidexError | undefined;
}

/** Where each file is on one line of history, by its number. Lines share one until a file moves. */
type Whereabouts = readonly FollowedPath[];

/**
 * Follows many files through one walk of history, newest first. Each commit hands its parents the paths that the files
 * have there, and a commit with several children keeps what the last of them handed it. A merge is never listed.
 */
export class Follower {
  /** By the number of each file. */
  private readonly trails: Trail[] = [];
  /** How many trails want more commits. */
  private unfinished = 0;
  private readonly diffs: DiffTable;
  private readonly paths: FollowedPaths;
  private readonly finder: RenameFinder;
  private readonly ignored: IgnoredSubmodules;
  private readonly origins: OriginSearch;
  private readonly start: FollowedPath[] = [];
  /** For the commits that wait their turn. */
  private readonly handed = new Map<number, Whereabouts>();

  constructor(
    stores: Stores,
    private readonly commits: Settled,
    private readonly options: FollowOptions,
  ) {
    this.diffs = DiffTable.of(stores, commits);
    this.paths = new FollowedPaths(this.diffs);
    this.finder = new RenameFinder(stores, commits, USUAL_SIMILARITY, { pathsAreBytes: true });
    this.ignored = new IgnoredSubmodules(stores);
    this.origins = options.copies
      ? new Origins(stores, this.finder, this.ignored, commits)
      : new Moves(stores, this.finder, this.ignored);
  }

  add(path: ByteString): Trail {
    const trail: Trail = { events: [], wanted: this.options.maxCount, hasChanged: false, error: undefined };
    this.start.push(this.paths.place(this.trails.length, path));
    this.trails.push(trail);
    if (trail.wanted > 0) this.unfinished++;
    return trail;
  }

  /** Fills the trails from the commits of a walk. */
  *follow(walk: Walk): Steps<void> {
    const { commits, handed } = this;
    // As in git, a tip that was handed nothing takes the paths at which the commit before it left the files.
    let latest: Whereabouts = this.start;
    const runs = new RunsAhead(commits, { take: (most) => walk.take(most), wants: () => this.diffs.wants() });
    try {
      while (this.unfinished > 0) {
        const nodes = yield* runs.next();
        if (nodes.length === 0) return;
        for (const node of nodes) {
          const places: Whereabouts = handed.get(node) ?? latest;
          const parents = commits.parentsOf(node);
          handed.delete(node);
          for (const parent of parents.length > 0 ? parents : [NO_PARENT])
            handed.set(parent, yield* this.pass(node, parent, places, parents.length < 2));
          if (this.unfinished === 0) return;
          latest = parents.length > 1 ? places : (handed.get(parents[0] ?? NO_PARENT) as Whereabouts);
          yield;
        }
      }
    } catch (error) {
      for (const trail of this.trails) if (trail.wanted > 0) this.fail(trail, expected(error));
    }
  }

  /** Takes the files from a commit to one parent, and returns where they are there. */
  private *pass(node: number, parent: number, places: Whereabouts, isListed: boolean): Steps<Whereabouts> {
    const { trails } = this;
    const followersAt = (place: FollowedPath): number[] =>
      [...place.followers].filter((number) => places[number] === place && trails[number].wanted > 0);
    let moved: FollowedPath[] | undefined;
    if (parent !== NO_PARENT) this.commits.load(parent);
    for (const [place, found] of this.paths.compare(node, parent, (place) => followersAt(place).length > 0)) {
      const followers = followersAt(place);
      try {
        if (found instanceof OidexError) throw found;
        const changes = found.filter(
          ({ path, before, after }) => !this.ignored.hides(toText(path), before?.mode ?? 0, after?.mode ?? 0),
        );
        if (changes.length === 0) continue;
        const origin = yield* this.originOf(place, changes, node, parent);
        // Only in a folder can there be several changes, and so a rename among them.
        const listed = !isListed
          ? []
          : origin
            ? [{ ...changes[0], ...origin }]
            : yield* withRenames(changes, this.finder);
        for (const number of followers) {
          const trail = trails[number];
          trail.hasChanged = true;
          for (const change of listed) trail.events.push(eventOf(node, change));
          if (isListed && --trail.wanted === 0) this.unfinished--;
          if (!origin) continue;
          moved ??= [...places];
          moved[number] = this.paths.place(number, origin.from);
        }
      } catch (error) {
        for (const number of followers) this.fail(trails[number], expected(error));
      }
      yield;
    }
    return moved ?? places;
  }

  private fail(trail: Trail, error: OidexError): void {
    trail.error = error;
    trail.wanted = 0;
    this.unfinished--;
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
    return yield* this.origins.find(
      new FileVersion(path, after.mode, after.oid),
      this.commits.treeOf(parent),
      this.commits.treeOf(node),
    );
  }
}

function eventOf(node: number, { status, path, from }: Omit<FileEvent, "node">): FileEvent {
  return { node, status, path, from };
}
