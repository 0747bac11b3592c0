import type { KernelFile } from "../kernel/host/files.js";
import type { ByteString } from "../text.js";
import type { ChunkFile, Span } from "./chunks.js";

const HEADER_BYTES = 12;
const SEEDS = [0x293ae76f, 0x7e646e2c];
/** Git uses 7. Testing fewer bits than were set is still right, so this only bounds the cost of an odd file. */
const MAX_HASHES = 32;

/** A path as filters know it. */
export interface PathKey {
  first: number;
  step: number;
  isAscii: boolean;
}

function rotate(word: number, bits: number): number {
  return (word << bits) | (word >>> (32 - bits));
}

/** MurmurHash3, the version of 32 bits. */
function murmur(text: ByteString, seed: number): number {
  let hash = seed;
  for (let at = 0; at < text.length; at += 4) {
    let word = 0;
    for (let byte = Math.min(3, text.length - at - 1); byte >= 0; byte--)
      word = (word << 8) | text.charCodeAt(at + byte);
    hash ^= Math.imul(rotate(Math.imul(word, 0xcc9e2d51), 15), 0x1b873593);
    if (at + 4 <= text.length) hash = (Math.imul(rotate(hash, 13), 5) + 0xe6546b64) | 0;
  }
  hash ^= text.length;
  hash = Math.imul(hash ^ (hash >>> 16), 0x85ebca6b);
  hash = Math.imul(hash ^ (hash >>> 13), 0xc2b2ae35);
  return hash ^ (hash >>> 16);
}

export function pathKey(path: ByteString): PathKey {
  return { first: murmur(path, SEEDS[0]), step: murmur(path, SEEDS[1]), isAscii: !/[\x80-\xff]/.test(path) };
}

/**
 * A commit-graph's Bloom filters of the paths, with their folders, that each commit changed from its first parent.
 *
 *   BIDX  where each commit's filter ends [n]
 *   BDAT  hash version, hashes for each path, bits for each path | the filters
 *
 * An empty filter was never computed.
 */
export class ChangedPaths {
  private readonly hashes: number;

  private constructor(
    private readonly file: KernelFile,
    private readonly endsAt: number,
    private readonly data: Span,
    readonly version: number,
  ) {
    this.hashes = Math.min(file.int32(data.at + 4) >>> 0, MAX_HASHES);
  }

  /** Filters only save time, so any that cannot be understood count as none. */
  static of(chunks: ChunkFile): ChangedPaths | undefined {
    const [ends, data] = [chunks.optional("BIDX"), chunks.optional("BDAT")];
    if (ends?.length !== chunks.count * 4 || !data || data.length < HEADER_BYTES) return undefined;
    const version = chunks.file.int32(data.at);
    return version === 1 || version === 2 ? new ChangedPaths(chunks.file, ends.at, data, version) : undefined;
  }

  /** False only if the commit surely left one of these paths as it was. */
  mayHaveAll(position: number, keys: PathKey[]): boolean {
    const { file, data, hashes } = this;
    const start = position === 0 ? 0 : file.int32(this.endsAt + position * 4 - 4) >>> 0;
    const end = file.int32(this.endsAt + position * 4) >>> 0;
    if (end <= start || end > data.length - HEADER_BYTES) return true;
    const at = data.at + HEADER_BYTES + start;
    const bits = (end - start) * 8;
    for (const { first, step, isAscii } of keys) {
      // In version 1, the hash of any other byte depends on the machine that wrote it.
      if (!isAscii && this.version === 1) continue;
      for (let round = 0, hash = first; round < hashes; round++, hash = (hash + step) | 0) {
        const bit = (hash >>> 0) % bits;
        if (((file.int32(at + (bit >>> 3)) >>> 24) & (1 << (bit & 7))) === 0) return false;
      }
    }
    return true;
  }
}
