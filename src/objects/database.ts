import { CorruptError, OidexError } from "../errors.js";
import { type Commit, headerOf, parseCommit, parseTag, type Tag } from "../formats/commit.js";
import { COMMIT, type Hash, TAG, TREE, typeName } from "../formats/oid.js";
import { Tree } from "../formats/tree.js";
import { checkLimit } from "../limits.js";
import { type Clock, perRequest } from "../platform/fresh.js";
import type { ByteString } from "../text.js";
import type { StoredObject } from "./loose.js";
import type { Header, ObjectStore } from "./store.js";

const MAX_REPLACE_DEPTH = 5;
const MEMO_BYTES = 2 ** 25;
const MEMO_ENTRY_BYTES = 256;

export interface Typed {
  oid: string;
  type: number;
}

/** What one request has parsed. Bulk `<rev>:<path>` names mostly share their commits and trees. */
interface Memo {
  trees: Map<string, Tree>;
  roots: Map<string, string>;
  bytes: number;
}

/** Objects as git shows them: with replace refs applied, and parsed. */
export class ObjectDatabase {
  readonly hash: Hash;
  private readonly memo: () => Memo;

  constructor(
    readonly store: ObjectStore,
    clock: Clock,
    readonly replacements: () => Map<string, string>,
  ) {
    this.hash = store.hash;
    this.memo = perRequest(clock, () => ({ trees: new Map(), roots: new Map(), bytes: 0 }));
  }

  /** The id of the object that stands in for this one, which is usually itself. */
  replaced(oid: string): string {
    const replacements = this.replacements();
    let current = oid;
    for (let depth = 0; depth < MAX_REPLACE_DEPTH; depth++) {
      const next = replacements.size > 0 ? replacements.get(current) : undefined;
      if (next === undefined) return current;
      current = next;
    }
    throw new CorruptError(`refs/replace/${oid}`, "", `replace depth too high for object ${oid}`);
  }

  header(oid: string): Header | undefined {
    return this.store.header(this.replaced(oid));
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

  tree(oid: string): Tree | undefined {
    let tree = this.memo().trees.get(oid);
    if (tree) return tree;
    const object = this.read(oid);
    if (object?.type !== TREE) return undefined;
    tree = new Tree(object.data, this.hash.bytes, (problem) => this.malformed(oid, problem));
    this.charge(object.data.length * 1.5).trees.set(oid, tree);
    return tree;
  }

  /** Follows tags until an object of type `until`, or one that is no tag. Undefined if one is absent. */
  peel(start: string, until = 0): Typed | undefined {
    let seen: Set<string> | undefined;
    for (let oid: string | undefined = start; oid !== undefined; oid = this.tag(oid)?.target) {
      const type = this.header(oid)?.type;
      if (type !== TAG || type === until) return type === undefined ? undefined : { oid, type };
      seen ??= new Set();
      if (seen.has(oid)) throw this.malformed(oid, "tags form a cycle");
      checkLimit("tag depth", seen.add(oid).size, `tag ${start}`);
    }
    return undefined;
  }

  /** The tree that a tree, a commit or a tag of either stands for. */
  rootOf(oid: string): string | undefined {
    let root = this.memo().roots.get(oid);
    if (root) return root;
    const peeled = this.peel(oid);
    root = peeled?.type === COMMIT ? this.commit(peeled.oid)?.tree : peeled?.type === TREE ? peeled.oid : undefined;
    if (root) this.charge(0).roots.set(oid, root);
    return root;
  }

  private charge(bytes: number): Memo {
    const memo = this.memo();
    if (memo.bytes > MEMO_BYTES) {
      memo.trees.clear();
      memo.roots.clear();
      memo.bytes = 0;
    }
    memo.bytes += bytes + MEMO_ENTRY_BYTES;
    return memo;
  }

  private parsed<T>(
    oid: string,
    type: number,
    parse: (header: ByteString, hash: Hash) => T | undefined,
  ): T | undefined {
    const data = this.text(oid, type);
    const value = data && parse(headerOf(data), this.hash);
    if (data && !value) throw this.malformed(oid, `malformed ${typeName(type)}`);
    return value;
  }

  private malformed(oid: string, problem: string): CorruptError {
    const file = this.store.fileOf(this.replaced(oid));
    return new CorruptError(file, "", `${problem}: ${oid} in ${file}`);
  }
}
