/**
 * A delta: two sizes as little-endian varints, then instructions.
 *
 *   base size | result size | instruction*
 *
 *   0nnnnnnn            insert the next n bytes (n is not 0)
 *   1sssoooo, bytes     copy from the base; each set bit stands for one byte of offset or size that
 *                       follows, lowest first, and a size of 0 means 65536
 */

/** Below this length a loop beats the call into a built-in copy. */
const SHORT_COPY = 24;

/** The size of the object that the delta builds, or -1 if `length` bytes do not hold both sizes. */
export function deltaResultSize(delta: Uint8Array, start: number, length: number): number {
  const end = start + length;
  let at = start;
  while (at < end && delta[at] & 128) at++;
  let size = 0;
  for (let scale = 1; ++at < end && scale < 2 ** 56; scale *= 128) {
    size += (delta[at] & 127) * scale;
    if (!(delta[at] & 128)) return size <= Number.MAX_SAFE_INTEGER ? size : -1;
  }
  return -1;
}

/** Part of a buffer. Deltas pass these around because a `subarray` for each step would cost more than the step. */
export interface Slice {
  bytes: Buffer;
  at: number;
  size: number;
}

/**
 * Builds `result` from `base`, and returns false if the delta does not fit them. With `write` off it
 * only checks, which tells whether a large result deserves its memory.
 */
export function applyDelta(delta: Uint8Array, length: number, base: Slice, result: Slice, write: boolean): boolean {
  const source = base.bytes;
  const target = result.bytes;
  const end = result.at + result.size;
  let to = result.at;
  let at = 0;
  let baseSize = 0;
  for (let scale = 1, more = true; more && at < length; scale *= 128) {
    baseSize += (delta[at] & 127) * scale;
    more = delta[at++] > 127;
  }
  while (at < length && delta[at++] & 128);
  if (baseSize !== base.size) return false;

  while (at < length) {
    const code = delta[at++];
    if (code < 128) {
      if (code === 0 || at + code > length || to + code > end) return false;
      if (write) for (let index = 0; index < code; index++) target[to + index] = delta[at + index];
      at += code;
      to += code;
      continue;
    }
    let offset = 0;
    let size = 0;
    if (code & 1) offset = delta[at++];
    if (code & 2) offset |= delta[at++] << 8;
    if (code & 4) offset |= delta[at++] << 16;
    if (code & 8) offset += delta[at++] * 2 ** 24;
    if (code & 16) size = delta[at++];
    if (code & 32) size |= delta[at++] << 8;
    if (code & 64) size |= delta[at++] << 16;
    if (size === 0) size = 65536;
    if (at > length || offset + size > base.size || to + size > end) return false;
    if (write) {
      const from = base.at + offset;
      if (size < SHORT_COPY) for (let index = 0; index < size; index++) target[to + index] = source[from + index];
      else if (source === target) target.copyWithin(to, from, from + size);
      else source.copy(target, to, from, from + size);
    }
    to += size;
  }
  return to === end;
}
