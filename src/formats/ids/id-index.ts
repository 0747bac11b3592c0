import { denseArray, grown } from "../../platform/memory/large-memory.js";

/** Numbers ids in the order in which they are added: a hash table with linear probing, at most half full. */
export class IdIndex {
  count = 0;
  ids: Int32Array;
  /** An id's number plus one. */
  private slots: Int32Array = new Int32Array(256);

  constructor(readonly words: number) {
    this.ids = new Int32Array(128 * words);
  }

  /** The id's number, or -1. */
  find(ids: Int32Array, at: number): number {
    return this.slots[this.slotOf(ids, at)] - 1;
  }

  /** The id's number, which is `count` as it was before the call if the id is new. */
  add(ids: Int32Array, at: number): number {
    const slot = this.slotOf(ids, at);
    if (this.slots[slot] !== 0) return this.slots[slot] - 1;
    const { words } = this;
    for (let word = 0; word < words; word++) this.ids[this.count * words + word] = ids[at + word];
    this.slots[slot] = ++this.count;
    if (this.count * 2 >= this.slots.length) this.grow();
    return this.count - 1;
  }

  private slotOf(ids: Int32Array, at: number): number {
    const { slots, words, ids: own } = this;
    const mask = slots.length - 1;
    for (let slot = (ids[at] ^ ids[at + 1] ^ ids[at + words - 1]) & mask; ; slot = (slot + 1) & mask) {
      const start = (slots[slot] - 1) * words;
      if (start < 0) return slot;
      let word = 0;
      while (word < words && own[start + word] === ids[at + word]) word++;
      if (word === words) return slot;
    }
  }

  private grow(): void {
    const { words } = this;
    const slots = denseArray(Int32Array, this.slots.length * (this.count < 2 ** 16 ? 4 : 2));
    const ids = grown(this.ids, (slots.length / 2) * words);
    const mask = slots.length - 1;
    for (let number = 1, at = 0; number <= this.count; number++, at += words) {
      let slot = (ids[at] ^ ids[at + 1] ^ ids[at + words - 1]) & mask;
      while (slots[slot] !== 0) slot = (slot + 1) & mask;
      slots[slot] = number;
    }
    this.slots = slots;
    this.ids = ids;
  }
}
