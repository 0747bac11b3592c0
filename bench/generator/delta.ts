import type { Splice } from "./document.js";

const MAX_INSERT = 0x7f;
const MAX_COPY = 0xffff;

/**
 * Delta data. Sizes take seven bits a byte, lowest first.
 *
 *   base size | result size | instruction[]
 *
 *   copy:    1sssoooo | the non-zero bytes of the offset | the non-zero bytes of the size
 *   insert:  0nnnnnnn | n bytes
 */
export function encodeDelta(baseSize: number, resultSize: number, splices: readonly Splice[]): Buffer {
  const delta: number[] = [];
  pushSize(delta, baseSize);
  pushSize(delta, resultSize);
  let copied = 0;
  for (const { at, remove, insert } of splices) {
    pushCopy(delta, copied, at);
    for (let i = 0; i < insert.length; i++) {
      if (i % MAX_INSERT === 0) delta.push(Math.min(MAX_INSERT, insert.length - i));
      delta.push(insert[i]);
    }
    copied = at + remove;
  }
  pushCopy(delta, copied, baseSize);
  return Buffer.from(delta);
}

function pushSize(delta: number[], size: number): void {
  let rest = size;
  for (; rest > 0x7f; rest >>>= 7) delta.push(0x80 | (rest & 0x7f));
  delta.push(rest);
}

function pushCopy(delta: number[], start: number, end: number): void {
  for (let offset = start; offset < end; offset += MAX_COPY) {
    const size = Math.min(MAX_COPY, end - offset);
    const opcode = delta.push(0x80) - 1;
    for (let bit = 0; bit < 7; bit++) {
      const byte = (bit < 4 ? offset >>> (8 * bit) : size >>> (8 * (bit - 4))) & 0xff;
      if (byte === 0) continue;
      delta[opcode] |= 1 << bit;
      delta.push(byte);
    }
  }
}
