/** Replaces `remove` bytes at offset `at`. A list of splices is sorted, disjoint, and counts from the old content. */
export interface Splice {
  at: number;
  remove: number;
  insert: Buffer;
}

/**
 * The latest version of one file or directory. It changes by splices, which are also its delta, so no
 * two versions are ever compared and no old version is kept.
 */
export interface Document {
  content: Buffer;
  /** Where this version is packed, as the base for the next. `pack` is -1 until it is. */
  pack: number;
  offset: number;
  depth: number;
}

export function emptyDocument(): Document {
  return { content: Buffer.alloc(0), pack: -1, offset: 0, depth: 0 };
}

export function copyDocument(document: Document): Document {
  return { ...document, content: withOwnMemory(document.content, document.content.length) };
}

/** Edits in place, from the back so that the offsets of the remaining splices stay true. */
export function applySplices(document: Document, splices: readonly Splice[]): void {
  for (let i = splices.length - 1; i >= 0; i--) {
    const { at, remove, insert } = splices[i];
    if (insert.length !== remove) {
      const old = document.content;
      const size = old.length - remove + insert.length;
      document.content = size <= old.buffer.byteLength ? Buffer.from(old.buffer, 0, size) : withOwnMemory(old, size);
      document.content.set(old.subarray(at + remove), at + insert.length);
    }
    document.content.set(insert, at);
  }
}

// A slice of Node's shared pool could not grow in place, and would keep its whole slab alive.
function withOwnMemory(content: Buffer, size: number): Buffer {
  const memory = Buffer.allocUnsafeSlow(size + 256);
  memory.set(content);
  return memory.subarray(0, size);
}
