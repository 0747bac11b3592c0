import type { Slice } from "../packs/delta.js";
import { MODE_GITLINK, MODE_SYMLINK, MODE_TREE } from "./tree.js";

const SPACE = 32;
const SLASH = 47;
const NOTHING = Buffer.alloc(0);

/** How many bytes of whole entries two runs of entries start with in common. */
export type SameEntries = (a: number, aLength: number, b: number, bLength: number, idBytes: number) => number;

export class MalformedTree extends Error {
  constructor(
    readonly cursor: TreeCursor,
    problem: string,
  ) {
    super(problem);
  }
}

/** Steps through a tree's entries in place. `tree.ts` draws the format. */
export class TreeCursor {
  bytes: Buffer = NOTHING;
  at = 0;
  end = 0;
  /** Of the entry at `at`, once it is read. The mode is one of git's five, or 0 at the end. The name ends before the id's NUL. */
  mode = 0;
  nameAt = 0;
  idAt = 0;

  constructor(readonly idBytes: number) {}

  open({ bytes, at, size }: Slice): void {
    this.bytes = bytes;
    this.at = at;
    this.end = at + size;
  }

  /** False at the end. */
  read(): boolean {
    const { bytes } = this;
    let { at } = this;
    this.mode = 0;
    if (at >= this.end) return false;
    const last = this.end - this.idBytes - 1;
    let mode = 0;
    for (; at < last && (bytes[at] & 0xf8) === 48; at++) mode = (mode << 3) | (bytes[at] & 7);
    const isModeWhole = at > this.at && bytes[at] === SPACE;
    this.nameAt = at + 1;
    while (at <= last && bytes[at] !== 0) at++;
    if (at > last) throw new MalformedTree(this, "too-short tree object");
    if (!isModeWhole) throw new MalformedTree(this, "malformed mode in tree entry");
    if (at === this.nameAt) throw new MalformedTree(this, "empty filename in tree entry");
    this.idAt = at + 1;
    const kind = mode & 0o170000;
    if (kind === 0o100000) this.mode = mode & 0o100 ? 0o100755 : 0o100644;
    else this.mode = kind === MODE_TREE || kind === MODE_SYMLINK ? kind : MODE_GITLINK;
    return true;
  }

  /** Moves past the entry that was read. */
  pass(): void {
    this.at = this.idAt + this.idBytes;
  }

  name(): string {
    return this.bytes.toString("latin1", this.nameAt, this.idAt - 1);
  }

  oid(): string {
    return this.bytes.toString("hex", this.idAt, this.idAt + this.idBytes);
  }
}

/** Git's order for entries, in which a tree's name ends in a slash. */
function compareEntries(a: TreeCursor, b: TreeCursor): number {
  const { bytes: ours } = a;
  const { bytes: theirs } = b;
  let at = a.nameAt;
  let other = b.nameAt;
  for (; ours[at] === theirs[other] && ours[at] !== 0; other++) at++;
  return (ours[at] || (a.mode === MODE_TREE ? SLASH : 0)) - (theirs[other] || (b.mode === MODE_TREE ? SLASH : 0));
}

function haveSameId(a: TreeCursor, b: TreeCursor): boolean {
  for (let byte = 0; byte < a.idBytes; byte++) if (a.bytes[a.idAt + byte] !== b.bytes[b.idAt + byte]) return false;
  return true;
}

/** Steps through the entries in which two trees differ. A file and a tree of one name are two entries. */
export class TreePair {
  readonly before: TreeCursor;
  readonly after: TreeCursor;
  /** The modes of the current entry. A side that lacks it has 0, and its cursor is then elsewhere. */
  beforeMode = 0;
  afterMode = 0;
  private sameEntries: SameEntries | undefined = undefined;

  constructor(private readonly idBytes: number) {
    this.before = new TreeCursor(idBytes);
    this.after = new TreeCursor(idBytes);
  }

  /** The cursor that has the current entry's name. */
  get named(): TreeCursor {
    return this.afterMode === 0 ? this.before : this.after;
  }

  /** `sameEntries` only saves time: versions of a tree are mostly the same bytes, which need no parsing. */
  open(before: Slice, after: Slice, sameEntries: SameEntries | undefined): void {
    this.before.open(before);
    this.after.open(after);
    this.beforeMode = this.afterMode = 0;
    this.sameEntries = sameEntries;
  }

  next(): boolean {
    const { before, after, sameEntries } = this;
    if (this.beforeMode !== 0) before.pass();
    if (this.afterMode !== 0) after.pass();
    for (; ; before.pass(), after.pass()) {
      if (sameEntries) {
        const same = sameEntries(before.at, before.end - before.at, after.at, after.end - after.at, this.idBytes);
        before.at += same;
        after.at += same;
      }
      const hasBefore = before.read();
      const hasAfter = after.read();
      const order = !hasBefore ? 1 : !hasAfter ? -1 : compareEntries(before, after);
      this.beforeMode = order > 0 ? 0 : before.mode;
      this.afterMode = order < 0 ? 0 : after.mode;
      if (order !== 0 || before.mode !== after.mode || !haveSameId(before, after)) return hasBefore || hasAfter;
    }
  }
}
