import { type RefRecord, type RefValue, seekRecord } from "../formats/refs/ref.js";
import type { ByteString } from "../text.js";
import { sameItems } from "./backend.js";
import { isValidRefName } from "./names.js";

export interface Ref {
  name: ByteString;
  /** All zeros for a ref that cannot be read, as git lists it. */
  oid: string;
  peeled?: string;
}

/** What a list needs of the store that it is part of. */
export interface ListedStore {
  nullId: string;
  /** The values that this request or snapshot has read by name. They stand, whatever a record says. It only grows. */
  seen: Map<ByteString, RefValue | undefined>;
  follow(name: ByteString): string | undefined;
}

function isSameRef(a: Ref, b: Ref): boolean {
  return a.name === b.name && a.oid === b.oid && a.peeled === b.peeled;
}

function symbolicAmong(records: RefRecord[]): number[] {
  const positions: number[] = [];
  for (let at = 0; at < records.length; at++) if (records[at][1].kind === "symbolic") positions.push(at);
  return positions;
}

/** Finds the records for which another value has been seen. Each value is compared once, however often it is asked. */
class Contradictions {
  private readonly positions: number[] = [];
  private readonly unread: Iterator<[ByteString, RefValue | undefined]>;
  private count = 0;

  constructor(
    readonly records: RefRecord[],
    readonly seen: ListedStore["seen"],
  ) {
    this.unread = seen.entries();
  }

  find(): number[] {
    for (; this.count < this.seen.size; this.count++) {
      const [name, value] = this.unread.next().value;
      const at = seekRecord(this.records, name);
      const listed = this.records[at]?.[0] === name ? this.records[at][1] : undefined;
      if (listed && !(listed.kind === "id" && value?.kind === "id" && listed.oid === value.oid))
        this.positions.push(at);
    }
    return this.positions;
  }
}

function toRef(name: ByteString, value: RefValue | undefined, store: ListedStore): Ref | undefined {
  if (!value) return undefined;
  if (value.kind === "broken" || !isValidRefName(name)) return { name, oid: store.nullId, peeled: undefined };
  if (value.kind === "id") return { name, oid: value.oid, peeled: value.peeled };
  const oid = store.follow(name);
  return oid === undefined ? undefined : { name, oid, peeled: undefined };
}

/**
 * Turns the records under one prefix into refs, again and again. While the records are the same, only the few whose
 * answer lies elsewhere are looked at: symbolic refs, and those that were read by name with another value.
 */
export class RefList {
  private records: RefRecord[] = [];
  private symbolic: number[] = [];
  private contradictions: Contradictions | undefined;
  /** Each of those few, as its position and then its id. */
  private exceptions: (number | string | undefined)[] = [];
  private refs: Ref[] = [];

  /** The same array for as long as the refs do not change. */
  of(records: RefRecord[], store: ListedStore): Ref[] {
    const isKnown = records === this.records;
    const symbolic = isKnown ? this.symbolic : symbolicAmong(records);
    const { seen } = store;
    const valueAt = (at: number): RefValue | undefined =>
      seen.has(records[at][0]) ? seen.get(records[at][0]) : records[at][1];
    if (this.contradictions?.records !== records || this.contradictions.seen !== seen)
      this.contradictions = new Contradictions(records, seen);
    const odd = new Map<number, Ref | undefined>();
    for (const at of [...symbolic, ...this.contradictions.find()])
      odd.set(at, toRef(records[at][0], valueAt(at), store));
    const exceptions = [...odd].flatMap(([at, ref]) => [at, ref?.oid]);
    if (isKnown && sameItems(exceptions, this.exceptions)) return this.refs;

    const refs: Ref[] = [];
    for (let at = 0; at < records.length; at++) {
      const ref = odd.has(at) ? odd.get(at) : toRef(records[at][0], records[at][1], store);
      if (ref) refs.push(ref);
    }
    this.records = records;
    this.symbolic = symbolic;
    this.exceptions = exceptions;
    if (refs.length !== this.refs.length || !refs.every((ref, at) => isSameRef(ref, this.refs[at]))) this.refs = refs;
    return this.refs;
  }
}
