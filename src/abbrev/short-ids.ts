import { expected } from "../errors.js";
import { idAt } from "../formats/ids/id-table.js";
import { DIGIT_VALUES, MIN_PREFIX, parseIdAt } from "../formats/ids/oid.js";
import type { Address } from "../kernel/host/calls.js";
import { lastingBlock } from "../kernel/host/heap.js";
import { kernel, type Listener } from "../kernel/host/instance.js";
import { DOES_NOT_FIT, FITS, MAX_ID_BYTES } from "../kernel/layout.js";
import type { ObjectDatabase } from "../objects/database.js";
import type { Source } from "../objects/source.js";
import type { Settings } from "../setup/settings.js";
import type { Hint } from "../types.js";
import { DisambiguateState } from "./disambiguate-state.js";
import { looksThroughTags, typeFits } from "./hints.js";
import { abbreviationText, automaticLength } from "./unique-abbrev.js";

export const AMBIGUOUS: unique symbol = Symbol("ambiguous");

/** The id or prefix of a search, during which the host may look up other ids. */
const sought = lastingBlock(MAX_ID_BYTES);

/** Short ids to objects and back, one at a time. The bulk path in `batch/` drives the same parts over columns. */
export class ShortIds {
  private hint: Hint | undefined;
  private readonly state = new DisambiguateState((table, position) =>
    this.fits(this.idAt(table, position), this.hint ?? this.settings().hint),
  );
  private readonly feeder: Listener = {
    meet: (table, position) => {
      this.state.feed(table, position);
      return FITS;
    },
  };

  constructor(
    private readonly objects: ObjectDatabase,
    private readonly settings: () => Settings,
  ) {}

  /** The one object under a prefix. Undefined if there is none, or the text is no prefix. */
  expand(prefix: string, hint: Hint | undefined): string | typeof AMBIGUOUS | undefined {
    const { state } = this;
    this.hint = hint;
    state.reset();
    this.visitMatches(prefix, this.feeder);
    if (state.isMissing) return undefined;
    return state.isUnique ? this.idAt(state.table, state.position) : AMBIGUOUS;
  }

  /** Every object under a prefix, sorted. */
  matches(prefix: string): string[] {
    const found = new Set<string>();
    const meet = (table: Address, position: number): number => {
      found.add(this.idAt(table, position));
      return FITS;
    };
    this.visitMatches(prefix, { meet });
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
    let length = this.leastLength(minLength, among);
    const asks = among !== undefined && this.fits(oid, among);
    const meet = (table: Address, position: number): number =>
      this.fits(this.idAt(table, position), among) ? FITS : DOES_NOT_FIT;
    const instance = kernel();
    const id = sought().address;
    parseIdAt(oid, id, this.objects.hash.words);
    instance.listening({ meet }, () => {
      for (const { table } of this.sourcesOf(oid))
        length = instance.calls.lengthAgainst(table.address, id, length, asks);
    });
    return abbreviationText(id, length);
  }

  private visitMatches(prefix: string, listener: Listener): void {
    const instance = kernel();
    const id = sought().address;
    const digits = parseIdAt(prefix, id, this.objects.hash.words);
    if (digits === 0) return;
    instance.listening(listener, () => {
      for (const { table } of this.sourcesOf(prefix)) instance.calls.visitMatches(table.address, id, digits);
    });
  }

  private idAt(table: Address, position: number): string {
    return idAt(table, position, this.objects.hash.words);
  }

  /** Those that may have an id or a prefix. */
  private sourcesOf(hex: string): Source[] {
    return this.objects.store.sources(DIGIT_VALUES[hex.charCodeAt(0)] * 16 + DIGIT_VALUES[hex.charCodeAt(1)]);
  }
}
