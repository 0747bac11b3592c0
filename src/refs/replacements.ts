import { CorruptError } from "../errors.js";
import { type Hash, isFullId } from "../formats/ids/oid.js";
import type { RefRecord } from "../formats/refs/ref.js";
import type { ByteString } from "../text.js";

/**
 * The objects that replace refs hide. A rewritten history can have a ref for every commit, so only the names are kept
 * here, and a ref's value is read when its object is asked for. One of these lasts as long as the names do.
 */
export class Replacements {
  /** The name of the ref for each replaced id. */
  readonly refs = new Map<string, ByteString>();
  /** The first 32 bits of each replaced id, which hot loops can test without making a string. */
  readonly firstWords = new Set<number>();
  /** The refs whose names hold no id. Git warns of each. */
  readonly badNames: ByteString[] = [];
  private readonly given = new Map<string, string | undefined>();
  private lastStamp: object = {};

  /** `valueOfRef` reads a ref as of the present request. */
  constructor(
    readonly records: readonly RefRecord[] = [],
    private readonly valueOfRef: (name: ByteString) => string | undefined = () => undefined,
  ) {}

  /** Takes the records whose names start with `base`. `directory` is for the message about a duplicate. */
  read(base: ByteString, hash: Hash, directory: ByteString): this {
    for (const [name] of this.records) {
      if (!name.startsWith(base)) continue;
      const start = Math.max(base.length, name.lastIndexOf("/") + 1);
      const replaced = name.slice(start, start + hash.digits).toLowerCase();
      const shown = name.slice(base.length);
      if (this.refs.has(replaced))
        throw new CorruptError(`${directory}/${name}`, "", `duplicate replace ref: ${shown}`);
      if (!isFullId(replaced, hash)) this.badNames.push(shown);
      else {
        this.refs.set(replaced, name);
        this.firstWords.add(Number.parseInt(replaced.slice(0, 8), 16) | 0);
      }
    }
    return this;
  }

  /** The id that an object's replace ref holds, if it has one. */
  standInFor(oid: string): string | undefined {
    const name = this.refs.size > 0 ? this.refs.get(oid) : undefined;
    if (name === undefined) return undefined;
    const standIn = this.valueOfRef(name);
    if (this.given.has(oid) && this.given.get(oid) !== standIn) this.lastStamp = {};
    this.given.set(oid, standIn);
    return standIn;
  }

  /** The same value for as long as every stand-in that has been given still holds. It checks each of those refs. */
  stamp(): object {
    for (const oid of this.given.keys()) this.standInFor(oid);
    return this.lastStamp;
  }
}

export const NO_REPLACEMENTS: Replacements = new Replacements();
