import { isDeepStrictEqual } from "node:util";
import { CorruptError } from "../errors.js";
import { type Hash, isFullId, isNullId } from "../formats/ids/oid.js";
import type { RefRecord } from "../formats/refs/ref.js";
import type { ByteString } from "../text.js";

/** What reading an object needs to know of replace refs. */
export type StandIns = Pick<Replacements, "refs" | "firstWords" | "standInFor">;

/**
 * The objects that replace refs hide. A rewritten history can have a ref for every commit, so a loose or symbolic
 * ref is read only when its object is asked for. One of these lasts as long as the names and the other values do.
 */
export class Replacements {
  /** The name of the ref for each replaced id. */
  readonly refs = new Map<string, ByteString>();
  /** The first 32 bits of each replaced id, which hot loops can test without making a string. */
  readonly firstWords = new Set<number>();
  /** The refs whose names hold no id. Git warns of each. */
  readonly badNames: ByteString[] = [];
  /** The stand-ins that cannot change while this lasts. */
  private readonly fixed = new Map<string, string>();
  private readonly given = new Map<string, string | undefined>();
  private looseCount = 0;
  private lastStamp: object = {};

  /** `valueOfRef` reads a ref as of the present request. */
  constructor(
    private records: readonly RefRecord[] = [],
    private readonly valueOfRef: (name: ByteString) => string | undefined = () => undefined,
  ) {}

  /** Takes the records whose names start with `base`. `directory` is for the message about a duplicate. */
  read(base: ByteString, loose: RefRecord[], hash: Hash, directory: ByteString): this {
    this.looseCount = loose.length;
    const looseNames = new Set(loose.map(([name]) => name));
    for (const [name, value] of this.records) {
      if (!name.startsWith(base)) continue;
      const start = Math.max(base.length, name.lastIndexOf("/") + 1);
      const replaced = name.slice(start, start + hash.digits).toLowerCase();
      const shown = name.slice(base.length);
      if (this.refs.has(replaced))
        throw new CorruptError(`${directory}/${name}`, "", `duplicate replace ref: ${shown}`);
      if (!isFullId(replaced, hash)) this.badNames.push(shown);
      else {
        this.refs.set(replaced, name);
        if (value.kind === "id" && !looseNames.has(name) && !isNullId(value.oid)) this.fixed.set(replaced, value.oid);
        this.firstWords.add(Number.parseInt(replaced.slice(0, 8), 16) | 0);
      }
    }
    return this;
  }

  /** Whether it would be the same if it were read from these records. A change of any ref can make a backend list them anew. */
  isFrom(records: readonly RefRecord[], loose: RefRecord[]): boolean {
    if (records === this.records) return true;
    const isSame = loose.length === this.looseCount && isDeepStrictEqual(records, this.records);
    if (isSame) this.records = records;
    return isSame;
  }

  /** The id that an object's replace ref holds, if it has one. */
  standInFor(oid: string): string | undefined {
    const name = this.refs.size > 0 ? this.refs.get(oid) : undefined;
    if (name === undefined) return undefined;
    if (this.fixed.has(oid)) return this.fixed.get(oid);
    const standIn = this.valueOfRef(name);
    if (this.given.has(oid) && this.given.get(oid) !== standIn) this.lastStamp = {};
    this.given.set(oid, standIn);
    return standIn;
  }

  /** The stand-ins as they are now, whatever becomes of their refs. */
  asOfNow(): StandIns {
    const { refs, firstWords, fixed, given } = this;
    if (fixed.size === refs.size) return this;
    for (const oid of refs.keys()) if (!given.has(oid)) this.standInFor(oid);
    const standIns = new Map([...fixed, ...given]);
    return { refs, firstWords, standInFor: (oid) => standIns.get(oid) };
  }

  /** The same value for as long as every stand-in that has been given still holds. It checks each loose or symbolic one. */
  stamp(): object {
    for (const oid of this.given.keys()) this.standInFor(oid);
    return this.lastStamp;
  }
}

export const NO_REPLACEMENTS: Replacements = new Replacements();
