import { expected } from "../../errors.js";
import type { Commits, Settled } from "../../history/commits.js";
import type { Ref } from "../../refs/store.js";
import type { Stores } from "../../revision/stores.js";
import type { Steps } from "../../steps.js";
import type { ByteString } from "../../text.js";
import type { Described, Describing } from "../describer.js";
import { type ListRefs, RefMemo } from "../refs.js";
import { MATCHED_FOLDERS, type TagChoice } from "../tag-set.js";
import { type Floor, floorFor, Routes } from "./routes.js";
import { refsFor, type Tip, type TipChoice, Tips, tipSpeller } from "./tips.js";

/** The refs that `describe --contains` has `name-rev` use. */
export function containingChoice({ all, match, exclude }: TagChoice): TipChoice {
  const folders = MATCHED_FOLDERS.slice(0, all ? undefined : 1);
  const inFull = (patterns: ByteString[]): ByteString[] =>
    folders.flatMap((folder) => patterns.map((pattern) => folder + pattern));
  return { tagsOnly: !all, shortens: !all, refs: inFull(match), exclude: inFull(exclude) };
}

/** For each commit that has a route, the oldest date among itself and those of them that lie above it. */
function oldestAbove(commits: Commits, routes: Routes): Float64Array {
  const { size } = commits;
  const oldest = new Float64Array(size).fill(Infinity);
  const children = new Int32Array(size);
  const ready: number[] = [];
  const parentsOf = (node: number): number[] => (commits.tryLoad(node, true) ? commits.parentsOf(node) : []);
  for (let node = 0; node < size; node++)
    if (routes.lineAt(node)) for (const parent of parentsOf(node)) children[parent]++;
  for (let node = 0; node < size; node++) if (children[node] === 0 && routes.lineAt(node)) ready.push(node);
  for (let node = ready.pop(); node !== undefined; node = ready.pop()) {
    oldest[node] = Math.min(oldest[node], commits.dateOf(node));
    for (const parent of parentsOf(node)) {
      oldest[parent] = Math.min(oldest[parent], oldest[node]);
      if (--children[parent] === 0 && routes.lineAt(parent)) ready.push(parent);
    }
  }
  return oldest;
}

interface Shared {
  routes: Routes;
  /** The floor of the first commit that was asked about. */
  top: number;
  oldest: Float64Array | undefined;
}

/**
 * The routes that git would find for each commit if asked about it alone. A commit's route depends only on what lies
 * above it, so routes found down to a lower floor serve too, unless one of those commits is under its own floor.
 */
class SharedRoutes {
  private readonly tips: Tips;
  private readonly shared = new Map<Floor["by"], Shared>();
  private isSound = true;

  constructor(
    private readonly commits: Commits,
    refs: readonly Ref[],
    choice: TipChoice,
  ) {
    this.tips = new Tips(commits, refs, choice);
  }

  get isComplete(): boolean {
    return this.isSound && this.tips.isComplete;
  }

  *to(node: number): Steps<Routes> {
    const { commits } = this;
    const tips = yield* this.tips.ranked();
    const floor = floorFor(commits, [node]);
    let shared = this.shared.get(floor.by);
    if (!shared || shared.routes.floor.least > floor.least) {
      // Each new pass goes twice as deep as it must, so that few are made.
      const top = shared?.top ?? floor.least;
      const routes = new Routes(commits, tips, { by: floor.by, least: floor.least - (top - floor.least) });
      shared = { routes, top, oldest: undefined };
      this.shared.set(floor.by, shared);
    }
    const { routes } = shared;
    yield* this.complete(routes);
    if (floor.by === "generation" || routes.floor.least === floor.least || !routes.lineAt(node)) return routes;
    shared.oldest ??= oldestAbove(commits, routes);
    return shared.oldest[node] >= floor.least ? routes : yield* this.complete(new Routes(commits, tips, floor));
  }

  private *complete(routes: Routes): Steps<Routes> {
    try {
      yield* routes.complete();
      if (routes.hasMetHole) this.isSound = false;
      return routes;
    } catch (error) {
      // A pass that failed has lost its place.
      this.shared.clear();
      throw expected(error);
    }
  }
}

const kept = new RefMemo<SharedRoutes>(4);

/** Describes commits by the refs above them, for one job. */
export class ContainingDescriber {
  private readonly routes: SharedRoutes;
  private readonly spell: (tip: Tip) => ByteString;

  constructor(
    private readonly stores: Stores,
    commits: Settled,
    listRefs: ListRefs,
    private readonly options: Describing,
  ) {
    const choice = containingChoice(options);
    const refs = refsFor(listRefs, choice);
    this.routes = kept.get(commits, refs, [choice], () => new SharedRoutes(commits, refs, choice));
    this.spell = tipSpeller(stores.refs);
  }

  *commit(node: number, oid: string): Steps<Described> {
    const routes = yield* this.routes.to(node);
    const line = routes.lineAt(node);
    if (!line)
      return this.options.always
        ? { status: "found", text: this.stores.shortIds.abbreviate(oid) }
        : { status: "missing", reason: `cannot describe '${oid}'` };
    const tag = this.spell(line.tip);
    return { status: "found", text: tag + routes.suffixAt(node), tag, distance: line.depth + routes.stepsAt(node) };
  }
}
