import { grown } from "../platform/memory/large-memory.js";
import { type ByteString, toBuffer } from "../text.js";

/** Numbers the names of tree entries, and makes a string only of one that is new. A hash table, at most half full. */
export class NameTable {
  readonly names: ByteString[] = [];
  private hashes: Int32Array = new Int32Array(512);
  /** A name's number plus one. */
  private slots: Int32Array = new Int32Array(1024);

  numberOf(name: ByteString): number {
    return this.numberAt(toBuffer(name), 0, name.length);
  }

  numberAt(bytes: Buffer, start: number, end: number): number {
    const { slots, names } = this;
    let hash = 0;
    for (let at = start; at < end; at++) hash = Math.imul(hash ^ bytes[at], 0x9e3779b1);
    hash ^= hash >>> 15;
    let slot = hash & (slots.length - 1);
    for (; slots[slot] !== 0; slot = (slot + 1) & (slots.length - 1)) {
      const number = slots[slot] - 1;
      const name = names[number];
      if (this.hashes[number] !== hash || name.length !== end - start) continue;
      let same = 0;
      while (same < name.length && name.charCodeAt(same) === bytes[start + same]) same++;
      if (same === name.length) return number;
    }
    this.hashes[names.length] = hash;
    slots[slot] = names.push(bytes.toString("latin1", start, end));
    if (names.length === this.hashes.length) this.grow();
    return names.length - 1;
  }

  private grow(): void {
    const slots = new Int32Array(this.slots.length * 4);
    for (let number = 0; number < this.names.length; number++) {
      let slot = this.hashes[number] & (slots.length - 1);
      while (slots[slot] !== 0) slot = (slot + 1) & (slots.length - 1);
      slots[slot] = number + 1;
    }
    this.slots = slots;
    this.hashes = grown(this.hashes, slots.length / 2);
  }
}
