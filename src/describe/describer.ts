import { expected } from "../errors.js";
import type { Settled } from "../history/commits.js";
import type { Appearance } from "../history/walk/first-appearances.js";
import { FirstAppearances } from "../history/walk/first-appearances.js";
import { failOnAbsentTree } from "../history/walk/objects.js";
import { MOST_CANDIDATES, ONLY_LIGHTWEIGHT } from "../kernel/commits/layout.js";
import { nodeAt } from "../revision/range.js";
import type { Stores } from "../revision/stores.js";
import type { Steps } from "../steps.js";
import type { ByteString } from "../text.js";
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

/** Describes objects by the tags beneath them, for one job. */
export class Describer {
  private readonly search: Search;
  private readonly warnedOf = new Set<Label>();
  private blobs: { origins: FirstAppearances; wanted: ReadonlySet<string> } | undefined = undefined;

  constructor(
    private readonly stores: Stores,
    private readonly commits: Settled,
    listRefs: ListRefs,
    private readonly options: Describing,
  ) {
    this.search = {
      tags: TagSet.of(commits, listRefs, options),
      firstParent: options.firstParent,
      candidates: Math.min(options.candidates, MOST_CANDIDATES),
    };
  }

  /** Whether there is no ref to go by, and the id may not stand in for one. */
  get isHopeless(): boolean {
    return this.search.tags.size === 0 && !this.options.always;
  }

  *commit(node: number, oid: string): Steps<Described> {
    const { search, options } = this;
    if (this.isHopeless) return { status: "missing", reason: NO_NAMES };
    if (search.tags.canName(node)) {
      const label = search.tags.labelOf(node);
      return this.named(label, 0, options.long, label.target ?? oid);
    }
    if (search.candidates === 0) return { status: "missing", reason: `no tag exactly matches '${oid}'` };
    const nearest = yield* TagFinder.of(this.commits).find(node, search);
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
  *blob(oid: string, wanted: ReadonlySet<string>): Steps<Described> {
    const { stores, commits } = this;
    if (this.isHopeless) return { status: "missing", reason: NO_NAMES };
    if (this.blobs?.wanted !== wanted) {
      const head = stores.refs.follow("HEAD").oid;
      const tip = head === undefined ? undefined : nodeAt(stores, head, true);
      if (head === undefined)
        return { status: "missing", reason: `cannot search for blob '${oid}' on an unborn branch` };
      if (tip === undefined) return { status: "missing", reason: `blob '${oid}' not reachable from HEAD` };
      this.blobs = {
        origins: new FirstAppearances(commits, [tip], wanted, { onAbsentTree: failOnAbsentTree }),
        wanted,
      };
    }
    let origin: Appearance | undefined;
    try {
      origin = yield* this.blobs.origins.of(oid);
    } catch (error) {
      // The pass has skipped whatever lay beside the damage.
      this.blobs = undefined;
      throw expected(error);
    }
    if (!origin) return { status: "missing", reason: `blob '${oid}' not reachable from HEAD` };
    const described = yield* this.commit(origin.node, commits.oidOf(origin.node));
    return described.status === "found" ? { ...described, text: `${described.text}:${origin.path}` } : described;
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
