/** An entry is four numbers: generation, date, order of arrival, and the node. */
const WIDTH = 4;

/** A heap of commits: highest generation first, then newest, then first come. Git's orders rest on that last rule. */
export class CommitQueue {
  size = 0;
  private entries = new Float64Array(64 * WIDTH);
  private arrivals = 0;

  get newestDate(): number {
    return this.entries[1];
  }

  push(node: number, date: number, generation = 0): void {
    if ((this.size + 1) * WIDTH > this.entries.length) {
      const larger = new Float64Array(this.entries.length * 2);
      larger.set(this.entries);
      this.entries = larger;
    }
    const { entries } = this;
    let index = this.size++;
    entries[index * WIDTH] = generation;
    entries[index * WIDTH + 1] = date;
    entries[index * WIDTH + 2] = this.arrivals++;
    entries[index * WIDTH + 3] = node;
    for (let parent = (index - 1) >> 1; index > 0 && this.precedes(index, parent); parent = (index - 1) >> 1) {
      this.swap(index, parent);
      index = parent;
    }
  }

  pop(): number {
    const node = this.entries[3] | 0;
    this.swap(0, --this.size);
    for (let index = 0, child = 1; child < this.size; index = child, child = index * 2 + 1) {
      if (child + 1 < this.size && this.precedes(child + 1, child)) child++;
      if (!this.precedes(child, index)) break;
      this.swap(index, child);
    }
    return node;
  }

  private precedes(a: number, b: number): boolean {
    const { entries } = this;
    const order = entries[a * WIDTH] - entries[b * WIDTH] || entries[a * WIDTH + 1] - entries[b * WIDTH + 1];
    return order === 0 ? entries[a * WIDTH + 2] < entries[b * WIDTH + 2] : order > 0;
  }

  private swap(a: number, b: number): void {
    const { entries } = this;
    for (let field = 0; field < WIDTH; field++) {
      const value = entries[a * WIDTH + field];
      entries[a * WIDTH + field] = entries[b * WIDTH + field];
      entries[b * WIDTH + field] = value;
    }
  }
}
