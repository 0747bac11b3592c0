import type { Commits } from "../history/commits.js";
import { DISTANCE, NO_REF, NO_TAG, SEARCH_PAUSED, UNUSABLE_REF, USABLE_REF } from "../kernel/commits/layout.js";
import { kernel } from "../kernel/host/instance.js";
import type { TagSet } from "./tag-set.js";

export interface Search {
  tags: TagSet;
  firstParent: boolean;
  /** From 1 to MOST_CANDIDATES. */
  candidates: number;
}

export interface Nearest {
  /** The tagged commit, or NO_TAG or ONLY_LIGHTWEIGHT. */
  node: number;
  distance: number;
}

/** The kernel holds the number of a walk in 32 bits. */
const MOST_WALKS = 2 ** 30;

const finders = new WeakMap<Commits, TagFinder>();

/** The host's side of `kernel/describe/nearest.ts`. A table has one finder: the newest made. */
export class TagFinder {
  private search: Search | undefined = undefined;
  private walks = 0;

  private constructor(private readonly commits: Commits) {
    commits.table.calls.forgetRows(commits.table.address);
  }

  /** `commits` must come from `History.settled`. */
  static of(commits: Commits): TagFinder {
    const known = finders.get(commits);
    if (known && known.walks < MOST_WALKS) return known;
    const finder = new TagFinder(commits);
    finders.set(commits, finder);
    return finder;
  }

  /** Undefined if it stopped because `shouldPause`. */
  find(node: number, search: Search, shouldPause?: () => boolean): Nearest | undefined {
    const { calls, address } = this.commits.table;
    const candidates = Math.min(search.candidates, search.tags.size);
    if (candidates === 0) return { node: NO_TAG, distance: 0 };
    if (search !== this.search) this.prepare(search);
    this.walks++;
    const tag = this.commits.run(
      () => calls.findNearestTag(address, node, candidates, search.firstParent),
      shouldPause,
    );
    return tag === SEARCH_PAUSED ? undefined : { node: tag, distance: kernel().numbers[DISTANCE] | 0 };
  }

  private prepare(search: Search): void {
    const { calls, address } = this.commits.table;
    const { tags, firstParent, candidates } = search;
    const last = this.search;
    if (last?.tags !== tags) {
      for (const node of last?.tags.nodes() ?? []) calls.setRefKind(address, node, NO_REF);
      for (const node of tags.nodes()) calls.setRefKind(address, node, tags.canName(node) ? USABLE_REF : UNUSABLE_REF);
    }
    if (last?.tags !== tags || last.firstParent !== firstParent || last.candidates !== candidates)
      calls.beginSearches(address);
    this.search = search;
  }
}
