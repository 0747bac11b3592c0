import { DisambiguateState } from "../../abbrev/disambiguate-state.js";
import { looksThroughTags, typeFits } from "../../abbrev/hints.js";
import { expected } from "../../errors.js";
import { idAt } from "../../formats/ids/id-table.js";
import { TAG } from "../../formats/ids/oid.js";
import { cellType, toCell } from "../../formats/packs/cell.js";
import type { Address } from "../../kernel/host/calls.js";
import { kernel, type Listener } from "../../kernel/host/instance.js";
import { columnAt } from "../../kernel/host/memory.js";
import { CANNOT_TELL, CHOSEN_POSITION, CHOSEN_TABLE, DOES_NOT_FIT, FITS } from "../../kernel/layout.js";
import { CELLS_FILLED, ROW_IDS } from "../../kernel/names/layout.js";
import { loosePath, readLooseHeader } from "../../objects/loose.js";
import type { Hint } from "../../types.js";
import type { NameWork, Shard } from "../schedule/work.js";
import { ensureBuilt } from "../tables/merged-index.js";
import type { Searched } from "../tables/search-tables.js";

/** Has the kernel answer the rows of a range of the fanout, and decides what it leaves open. The same code runs on every thread. */
export class NameShard implements Shard, Listener {
  private readonly filled: Int32Array;
  private readonly state: DisambiguateState;
  private searched: Searched;
  private isBreakingTie = false;
  /** Set when a tie needed something that only the main thread has, such as what lies beneath a tag. */
  private gaveUp = false;

  constructor(private readonly work: NameWork) {
    const { hint } = work.question;
    this.filled = columnAt(Int32Array, work.chunk + CELLS_FILLED, 1);
    this.searched = work.tables.all;
    this.state = new DisambiguateState((table, position) => {
      const answer = hint ? this.fits(hint, table, position) : FITS;
      this.gaveUp ||= answer === CANNOT_TELL;
      return answer === FITS;
    });
  }

  serve(unit: number): void {
    const { chunk, starts, words, question } = this.work;
    const instance = kernel();
    const { calls } = instance;
    const end = starts[unit + 1];
    this.searched = this.tablesFor(starts[unit], end);
    const { list } = this.searched;
    for (let from = starts[unit]; from < end; from = calls.namesServed()) {
      try {
        instance.listening(this, () => calls.serveNames(chunk, list, from, end, words, question.wants, question.least));
      } catch (error) {
        // The block's rows stay deferred. The main thread tries other copies, and reports the damage in its place.
        expected(error);
      }
    }
    Atomics.add(this.filled, 0, calls.takeFilled());
  }

  breakTie(id: Address, digits: number): boolean {
    const { state } = this;
    const { calls, numbers } = kernel();
    state.reset();
    this.gaveUp = false;
    this.isBreakingTie = true;
    try {
      for (const table of this.searched.tables) calls.visitMatches(table, id, digits);
    } finally {
      this.isBreakingTie = false;
    }
    numbers[CHOSEN_TABLE] = state.table;
    numbers[CHOSEN_POSITION] = state.position;
    return state.isUnique && !this.gaveUp;
  }

  meet(table: Address, position: number): number {
    if (!this.isBreakingTie) return this.fits(this.work.question.among as Hint, table, position);
    this.state.feed(table, position);
    return FITS;
  }

  readLooseCell(table: Address, position: number): number {
    const { tables, words } = this.work;
    const header = readLooseHeader(
      loosePath(tables.looseDirectories.get(table) as string, idAt(table, position, words)),
    );
    return header ? toCell(header.type, header.size) : 0;
  }

  private tablesFor(from: number, end: number): Searched {
    const { chunk, words, tables } = this.work;
    if (!tables.fewer) return tables.all;
    const ids = columnAt(Uint32Array, chunk + ROW_IDS, end * words);
    for (let bucket = ids[from * words] >>> 24; bucket <= ids[(end - 1) * words] >>> 24; bucket++)
      if (!ensureBuilt(tables.fewer.merged, bucket)) return tables.all;
    return tables.fewer;
  }

  private fits(hint: Hint, table: Address, position: number): number {
    const type = this.work.question.hasReplacements ? 0 : cellType(kernel().calls.cellOf(table, position));
    if (type === 0 || (type === TAG && looksThroughTags(hint))) return CANNOT_TELL;
    return typeFits(hint, type) ? FITS : DOES_NOT_FIT;
  }
}
