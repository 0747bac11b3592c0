import type { Commits, Settled } from "../history/commits.js";
import { DISTANCE, NO_REF, NO_TAG, SEARCH_UNFINISHED, UNUSABLE_REF, USABLE_REF } from "../kernel/commits/layout.js";
import { kernel } from "../kernel/host/instance.js";
import type { Steps } from "../steps.js";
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

/** The host's side of `kernel/describe/nearest.ts`. A view has room for one finder. */
export class TagFinder {
  private search: Search | undefined = undefined;
  private walks = 0;

  private constructor(private readonly commits: Commits) {}

  static of(commits: Settled): TagFinder {
    return commits.derive(TagFinder, () => new TagFinder(commits));
  }

  *find(node: number, search: Search): Steps<Nearest> {
    const { calls, address } = this.commits.table;
    const candidates = Math.min(search.candidates, search.tags.size);
    if (candidates === 0) return { node: NO_TAG, distance: 0 };
    for (; ; yield) {
      if (this.walks++ % MOST_WALKS === 0) {
        calls.forgetRows(address);
        this.search = undefined;
      }
      if (search !== this.search) this.prepare(search);
      const tag = this.commits.run(() => calls.findNearestTag(address, node, candidates, search.firstParent));
      if (tag !== SEARCH_UNFINISHED) return { node: tag, distance: kernel().numbers[DISTANCE] | 0 };
    }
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
