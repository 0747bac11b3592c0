import type { ByteString } from "../text.js";

export const MODE_TREE = 0o040000;
export const MODE_SYMLINK = 0o120000;
export const MODE_GITLINK = 0o160000;

export interface TreeEntry {
  mode: number;
  name: ByteString;
  oid: string;
}

/** Git reports every stored mode as one of five. */
function canonicalMode(mode: number): number {
  const kind = mode & 0o170000;
  if (kind === 0o100000) return mode & 0o100 ? 0o100755 : 0o100644;
  return kind === MODE_TREE || kind === MODE_SYMLINK ? kind : MODE_GITLINK;
}

export function formatMode(mode: number): string {
  return mode.toString(8).padStart(6, "0");
}

/**
 * A tree is a run of `<octal mode> <name> NUL <binary id>`. Entries are found as far as a search needs
 * and remembered, so a repeated search parses nothing and damage further on does not spoil it.
 */
export class Tree {
  /** For each entry found so far, where its name starts and ends. */
  private readonly bounds: number[] = [];
  private parsedTo = 0;

  constructor(
    readonly data: Buffer,
    private readonly hashBytes: number,
    private readonly damaged: (problem: string) => Error,
  ) {}

  find(name: ByteString): TreeEntry | undefined {
    const { data, bounds } = this;
    const { length } = name;
    for (let index = 0; index < bounds.length || this.parseNext(); index += 2) {
      const start = bounds[index];
      const stored = bounds[index + 1] - start;
      if (stored > length) continue;
      let same = 0;
      while (same < stored && data[start + same] === name.charCodeAt(same)) same++;
      if (same === length) return this.entry(index);
      // Entries are sorted, so the first one past the name ends the search.
      if (same < stored && data[start + same] > name.charCodeAt(same)) return undefined;
    }
    return undefined;
  }

  *entries(): Generator<TreeEntry> {
    for (let index = 0; index < this.bounds.length || this.parseNext(); index += 2) yield this.entry(index);
  }

  private entry(index: number): TreeEntry {
    const { data, bounds, hashBytes } = this;
    const end = bounds[index + 1];
    let mode = 0;
    for (let at = index === 0 ? 0 : bounds[index - 1] + 1 + hashBytes; data[at] !== 32; at++)
      mode = (mode << 3) | (data[at] & 7);
    const name = data.toString("latin1", bounds[index], end);
    return { mode: canonicalMode(mode), name, oid: data.toString("hex", end + 1, end + 1 + hashBytes) };
  }

  private parseNext(): boolean {
    const { data } = this;
    let at = this.parsedTo;
    if (at === data.length) return false;
    const last = data.length - this.hashBytes - 1;
    while (at < last && (data[at] & 0xf8) === 48) at++;
    if (at >= last) throw this.damaged("too-short tree object");
    if (at === this.parsedTo || data[at] !== 32) throw this.damaged("malformed mode in tree entry");
    const start = ++at;
    while (at <= last && data[at] !== 0) at++;
    if (at > last) throw this.damaged("too-short tree object");
    if (at === start) throw this.damaged("empty filename in tree entry");
    this.bounds.push(start, at);
    this.parsedTo = at + 1 + this.hashBytes;
    return true;
  }
}
