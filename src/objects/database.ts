import { CorruptError, OidexError } from "../errors.js";
import { COMMIT, type Hash, TAG, TREE, typeName } from "../formats/ids/oid.js";
import { type Commit, headerOf, parseCommit, parseTag, type Tag } from "../formats/objects/commit.js";
import { checkLimit } from "../limits.js";
import type { Clock } from "../platform/fresh.js";
import type { ByteString } from "../text.js";
import type { Replacements, StandIns } from "./replacements.js";
import type { Header, ObjectStore, StoredObject } from "./store.js";

const MAX_REPLACE_DEPTH = 5;
const MEMO_ENTRIES = 2 ** 16;

interface Typed {
  oid: string;
  type: number;
}

/** What one request has learnt. The names of a bulk job mostly share their commits and blobs. */
interface Memo {
  tick: number;
  standIns: StandIns;
  roots: Map<string, string>;
  headers: Map<string, Header>;
}

function remember<T>(memo: Map<string, T>, oid: string, value: T | undefined): T | undefined {
  if (memo.size >= MEMO_ENTRIES) memo.clear();
  if (value !== undefined) memo.set(oid, value);
  return value;
}

/** Objects as git shows them: with replace refs applied, and parsed. */
export class ObjectDatabase {
  readonly hash: Hash;
  /** May report an object that cannot be understood and return true, to have it count as absent. */
  excuse: ((oid: string, error: CorruptError) => boolean) | undefined;
  /** Set while a job takes a step, to the stand-ins that it began with. */
  heldStandIns: StandIns | undefined = undefined;
  private lastMemo: Memo | undefined = undefined;

  constructor(
    readonly store: ObjectStore,
    private readonly clock: Clock,
    readonly replaceRefs: () => Replacements,
  ) {
    this.hash = store.hash;
  }

  replacements(): StandIns {
    return this.heldStandIns ?? this.replaceRefs();
  }

  /** The id of the object that stands in for this one, which is usually itself. */
  replaced(oid: string): string {
    const replacements = this.replacements();
    let current = oid;
    for (let depth = 0; depth < MAX_REPLACE_DEPTH; depth++) {
      const next = replacements.standInFor(current);
      if (next === undefined) return current;
      current = next;
    }
    throw new CorruptError(`refs/replace/${oid}`, "", `replace depth too high for object ${oid}`);
  }

  header(oid: string): Header | undefined {
    const { headers } = this.memo();
    return headers.get(oid) ?? remember(headers, oid, this.storedHeader(this.replaced(oid)));
  }

  /** `header` with no replacement. */
  storedHeader(oid: string): Header | undefined {
    try {
      return this.store.header(oid);
    } catch (error) {
      if (!(error instanceof CorruptError && this.excuse?.(oid, error))) throw error;
      return undefined;
    }
  }

  read(oid: string): StoredObject | undefined {
    const stored = this.replaced(oid);
    const object = this.store.read(stored);
    if (!object && stored !== oid) throw new OidexError("missing", `replacement ${stored} not found for ${oid}`);
    return object;
  }

  /** The bytes of a commit or tag. Undefined if the object is absent or of another type. */
  text(oid: string, type: number): Buffer | undefined {
    const object = this.read(oid);
    if (object?.type !== type) return undefined;
    checkLimit("text size", object.data.length, `${typeName(type)} ${oid}`);
    return object.data;
  }

  commit(oid: string): Commit | undefined {
    return this.parsed(oid, COMMIT, parseCommit);
  }

  tag(oid: string): Tag | undefined {
    return this.parsed(oid, TAG, parseTag);
  }

  /** Follows tags to an object that is no tag. Undefined if one is absent or mislabelled. */
  peel(start: string): Typed | undefined {
    let seen: Set<string> | undefined;
    for (let oid = start, promised = 0; ; ) {
      const type = this.header(oid)?.type;
      if (type === undefined || (promised !== 0 && type !== promised)) return undefined;
      if (type !== TAG) return { oid, type };
      seen ??= new Set();
      if (seen.has(oid)) throw this.malformed(oid, "tags form a cycle");
      checkLimit("tag depth", seen.add(oid).size, `tag ${start}`);
      const tag = this.tag(oid);
      if (!tag) return undefined;
      oid = tag.target;
      promised = tag.targetType;
    }
  }

  /** The tree that a tree, a commit or a tag of either stands for. */
  rootOf(oid: string): string | undefined {
    const { roots } = this.memo();
    const known = roots.get(oid);
    if (known) return known;
    const peeled = this.peel(oid);
    return remember(
      roots,
      oid,
      peeled?.type === COMMIT ? this.commit(peeled.oid)?.tree : peeled?.type === TREE ? peeled.oid : undefined,
    );
  }

  malformed(oid: string, problem: string): CorruptError {
    const file = this.store.fileOf(this.replaced(oid));
    return new CorruptError(file, "", `${problem}: ${oid} in ${file}`);
  }

  private memo(): Memo {
    const standIns = this.replacements();
    const { tick } = this.clock;
    if (this.lastMemo?.tick !== tick || this.lastMemo.standIns !== standIns)
      this.lastMemo = { tick, standIns, roots: new Map(), headers: new Map() };
    return this.lastMemo;
  }

  private parsed<T>(
    oid: string,
    type: number,
    parse: (header: ByteString, hash: Hash, size: number) => T | undefined,
  ): T | undefined {
    const data = this.text(oid, type);
    const value = data && parse(headerOf(data), this.hash, data.length);
    if (!data || value) return value;
    const error = this.malformed(oid, `malformed ${typeName(type)}`);
    if (this.excuse?.(oid, error)) return undefined;
    throw error;
  }
}
