import { expected } from "../errors.js";
import type { Commits } from "../history/commits.js";
import { MOST_CANDIDATES, ONLY_LIGHTWEIGHT } from "../kernel/commits/layout.js";
import type { PackSet } from "../objects/packs/pack-set.js";
import { nodeAt } from "../revision/range.js";
import type { Stores } from "../revision/stores.js";
import type { ByteString } from "../text.js";
import { BlobOrigins } from "./blob-origins.js";
import type { ListRefs } from "./refs.js";
import { type Search, TagFinder } from "./tag-finder.js";
import { type Label, type TagChoice, TagSet } from "./tag-set.js";

/** What `git describe` can be asked, in its words. */
export interface Describing extends TagChoice {
  firstParent: boolean;
  long: boolean;
  always: boolean;
  /** Undefined for `core.abbrev`. */
  abbrev: number | undefined;
  /** 0 allows only an exact match. */
  candidates: number;
}

export const DEFAULT_CANDIDATES = 10;

/** An object's name, or git's words for why it has none. */
export type Described =
  | { status: "found"; text: ByteString; tag?: ByteString; distance?: number }
  | { status: "missing"; reason: ByteString };

export const NO_NAMES = "No names found, cannot describe anything.";

/** Describes objects by the tags beneath them, for one request. A method gives undefined if it stopped because `shouldPause`. */
export class Describer {
  private readonly search: Search;
  private readonly warnedOf = new Set<Label>();
  private blobs: { origins: BlobOrigins; wanted: ReadonlySet<string>; packs: PackSet } | undefined = undefined;

  /** `commits` must come from `History.settled`. */
  constructor(
    private readonly stores: Stores,
    private readonly commits: Commits,
    listRefs: ListRefs,
    private readonly options: Describing,
  ) {
    this.search = {
      tags: TagSet.of(commits, listRefs, options),
      firstParent: options.firstParent,
      candidates: Math.min(options.candidates, MOST_CANDIDATES),
    };
  }

  /** Whether there is no ref to go by, and no leave to do without. */
  get isHopeless(): boolean {
    return this.search.tags.size === 0 && !this.options.always;
  }

  commit(node: number, oid: string, shouldPause?: () => boolean): Described | undefined {
    const { search, options } = this;
    if (this.isHopeless) return { status: "missing", reason: NO_NAMES };
    if (search.tags.canName(node)) {
      const label = search.tags.labelOf(node);
      return this.named(label, 0, options.long, label.target ?? oid);
    }
    if (search.candidates === 0) return { status: "missing", reason: `no tag exactly matches '${oid}'` };
    const nearest = TagFinder.of(this.commits).find(node, search, shouldPause);
    if (!nearest) return undefined;
    if (nearest.node >= 0)
      return this.named(search.tags.labelOf(nearest.node), nearest.distance, options.abbrev !== 0, oid);
    if (options.always) return { status: "found", text: this.digitsOf(oid) };
    const reason =
      nearest.node === ONLY_LIGHTWEIGHT
        ? `No annotated tags can describe '${oid}'.\nHowever, there were unannotated tags: try --tags.`
        : `No tags can describe '${oid}'.\nTry --always, or create some tags.`;
    return { status: "missing", reason };
  }

  /** `wanted` has this blob, and any others that will be asked for with the same set. */
  blob(oid: string, wanted: ReadonlySet<string>, shouldPause?: () => boolean): Described | undefined {
    const { stores, commits } = this;
    if (this.isHopeless) return { status: "missing", reason: NO_NAMES };
    // A pass over trees holds on to the packs that it began with.
    const packs = stores.objects.store.packSet();
    if (this.blobs?.wanted !== wanted || this.blobs.packs !== packs) {
      const head = stores.refs.follow("HEAD").oid;
      const tip = head === undefined ? undefined : nodeAt(stores, head, true);
      if (head === undefined)
        return { status: "missing", reason: `cannot search for blob '${oid}' on an unborn branch` };
      if (tip === undefined) return { status: "missing", reason: `blob '${oid}' not reachable from HEAD` };
      this.blobs = { origins: new BlobOrigins(commits, tip, wanted), wanted, packs };
    }
    let origin: ReturnType<BlobOrigins["find"]>;
    try {
      origin = this.blobs.origins.find(oid, shouldPause);
    } catch (error) {
      // The pass has skipped whatever lay beside the damage.
      this.blobs = undefined;
      throw expected(error);
    }
    if (origin === "paused") return undefined;
    if (origin === "unreachable") return { status: "missing", reason: `blob '${oid}' not reachable from HEAD` };
    const described = this.commit(origin.node, commits.oidOf(origin.node), shouldPause);
    return described?.status === "found" ? { ...described, text: `${described.text}:${origin.path}` } : described;
  }

  /** A misnamed tag is no revision by itself, so it always has the digits after it. */
  private named(label: Label, distance: number, isLong: boolean, oid: string): Described {
    const { text: tag, misnamed } = label;
    if (misnamed && !this.warnedOf.has(label)) {
      this.warnedOf.add(label);
      this.stores.report?.("warning", `tag '${misnamed.ref}' is externally known as '${misnamed.own}'`);
    }
    const text = isLong || misnamed ? `${tag}-${distance}-g${this.digitsOf(oid)}` : tag;
    return { status: "found", text, tag, distance };
  }

  private digitsOf(oid: string): string {
    const { abbrev } = this.options;
    return abbrev === 0 ? oid : this.stores.shortIds.abbreviate(oid, abbrev);
  }
}
