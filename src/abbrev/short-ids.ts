import { expected } from "../errors.js";
import { search } from "../formats/ids/id-search.js";
import { idAt, sharedDigits, WORD_DIGITS } from "../formats/ids/id-table.js";
import { MAX_WORDS, MIN_PREFIX, parseId } from "../formats/ids/oid.js";
import type { ObjectDatabase } from "../objects/database.js";
import type { Source } from "../objects/source.js";
import type { Settings } from "../setup/settings.js";
import type { Hint } from "../types.js";
import { DisambiguateState, type Fits } from "./disambiguate-state.js";
import { looksThroughTags, typeFits } from "./hints.js";
import { abbreviationText, automaticLength, lengthAgainst } from "./unique-abbrev.js";

export const AMBIGUOUS: unique symbol = Symbol("ambiguous");

/** Short ids to objects and back, one at a time. The bulk path in `batch/` drives the same parts over columns. */
export class ShortIds {
  private readonly id = new Int32Array(MAX_WORDS);
  private hint: Hint | undefined;
  private readonly state = new DisambiguateState((source, position) =>
    this.fits(idAt(source.table, position), this.hint ?? this.settings().hint),
  );

  constructor(
    private readonly objects: ObjectDatabase,
    private readonly settings: () => Settings,
  ) {}

  /** The one object under a prefix. Undefined if there is none, or the text is no prefix. */
  expand(prefix: string, hint: Hint | undefined): string | typeof AMBIGUOUS | undefined {
    const { id, state } = this;
    const { words } = this.objects.hash;
    const digits = parseId(prefix, id, 0, words);
    if (digits === 0) return undefined;
    this.hint = hint;
    state.reset();
    for (const source of this.sources()) state.feedMatches(source, search(source.table, id, 0, words), id, 0, digits);
    if (state.isMissing) return undefined;
    return state.isUnique ? idAt((state.source as Source).table, state.position) : AMBIGUOUS;
  }

  /** Every object under a prefix, sorted. */
  matches(prefix: string): string[] {
    const { id } = this;
    const { words } = this.objects.hash;
    const digits = parseId(prefix, id, 0, words);
    const found = new Set<string>();
    for (const { table } of digits > 0 ? this.sources() : []) {
      for (let at = search(table, id, 0, words); at < table.count; at++) {
        const shared = sharedDigits(table, at, id, 0);
        if (shared >= digits) found.add(idAt(table, at));
        else if (shared < WORD_DIGITS) break;
      }
    }
    return [...found].sort();
  }

  /** As in git, an object too damaged to show its type fits no hint. */
  fits(oid: string, hint: Hint | undefined): boolean {
    if (!hint) return true;
    try {
      return typeFits(hint, (looksThroughTags(hint) ? this.objects.peel(oid) : this.objects.header(oid))?.type ?? 0);
    } catch (error) {
      expected(error);
      return false;
    }
  }

  defaultLength(): number {
    return this.settings().abbrev ?? automaticLength(this.objects.store.packSet().objectCount);
  }

  /** The least length to try. With `among` the point is a shorter id, so the default does not apply. */
  leastLength(minLength: number | undefined, among: Hint | undefined): number {
    const length = minLength ?? (among ? MIN_PREFIX : this.defaultLength());
    return Math.min(Math.max(length, MIN_PREFIX), this.objects.hash.digits);
  }

  /** The object need not exist. One that does not fit `among` could lose a tie, so it is made unique among all. */
  abbreviate(oid: string, minLength?: number, among?: Hint): string {
    const { id } = this;
    const { words } = this.objects.hash;
    let length = this.leastLength(minLength, among);
    const counts: Fits | undefined =
      among && this.fits(oid, among) ? (source, position) => this.fits(idAt(source.table, position), among) : undefined;
    parseId(oid, id, 0, words);
    for (const source of this.sources())
      length = lengthAgainst(source, search(source.table, id, 0, words), id, 0, length, counts);
    return abbreviationText(id, 0, length);
  }

  private sources(): Source[] {
    return this.objects.store.sources(this.id[0] >>> 24);
  }
}
