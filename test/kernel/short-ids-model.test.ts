import { expect, test } from "vitest";
import { DisambiguateState } from "../../src/abbrev/disambiguate-state.js";
import { abbreviationText } from "../../src/abbrev/unique-abbrev.js";
import { ensureBuilt, MergedIndex } from "../../src/batch/tables/merged-index.js";
import { idAt } from "../../src/formats/ids/id-table.js";
import { parseIdAt } from "../../src/formats/ids/oid.js";
import { kernel } from "../../src/kernel/host/instance.js";
import { DOES_NOT_FIT, FITS, SOUGHT_AT } from "../../src/kernel/layout.js";
import { TableSet } from "../../src/objects/table-set.js";
import { type Random, seeded } from "../harness/random.js";
import { regions, sourceOf } from "./in-memory.js";

const { calls, area } = kernel();

function rowOf(text: string) {
  parseIdAt(text, area + SOUGHT_AT, 5);
  return area + SOUGHT_AT;
}

/** Has `meet` called for each id of a table that starts with a prefix. */
function visitMatches(table: number, prefix: string, meet: (table: number, position: number) => void) {
  const listener = {
    meet(holder: number, position: number) {
      meet(holder, position);
      return FITS;
    },
  };
  kernel().listening(listener, () => calls.visitMatches(table, rowOf(prefix), prefix.length));
}

/** Ids that branch off each other at every depth, far from evenly spread, dealt with repeats into several sources. */
function world(random: Random) {
  const ids = [random.pick(["00", "7f", "80", "ff"]) + random.hex(38)];
  for (let count = random.below(random.pick([4, 40, 400])); count > 0; count--) {
    const shared = random.pick([2, 2, 3, 4, 5, 7, 8, 9, random.below(40)]);
    ids.push(random.pick(ids).slice(0, shared) + random.hex(40 - shared));
  }
  const hands = Array.from({ length: 1 + random.below(5) }, () => ids.filter(() => random.below(2) === 0));
  const present = [...new Set(hands.flat())];
  const fitting = new Set(ids.filter(() => random.below(3) === 0));
  const fits = (table: number, position: number) => fitting.has(idAt(table, position, 5));
  return { ids, present, fitting, fits, sources: hands.map((hand) => sourceOf(hand)) };
}

test("DisambiguateState picks what a naive model picks, in any order of candidates", () => {
  const random = seeded(7);
  const seen = new Set<string>();
  for (let round = 0; round < 300; round++) {
    const { ids, present, fitting, fits, sources } = world(random);
    let typesAsked = 0;
    const state = new DisambiguateState((table, position) => ++typesAsked > 0 && fits(table, position));
    for (let question = 0; question < 30; question++) {
      const prefix = random.pick(ids).slice(0, 4 + random.below(random.pick([6, 37])));
      const matches = present.filter((oid) => oid.startsWith(prefix));
      const winners = matches.length === 1 ? matches : matches.filter((oid) => fitting.has(oid));
      const expected = matches.length === 0 ? "missing" : winners.length === 1 ? winners[0] : "ambiguous";
      state.reset();
      typesAsked = 0;
      for (const { table } of random.shuffled(sources)) visitMatches(table.address, prefix, state.feed.bind(state));
      const chosen = state.isUnique ? idAt(state.table, state.position, 5) : "ambiguous";
      expect(state.isMissing ? "missing" : chosen).toBe(expected);
      expect(typesAsked > 0).toBe(matches.length > 1);
      seen.add(`${Math.min(matches.length, 2)} ${Math.min(winners.length, 2)}`);
    }
  }
  expect([...seen].sort()).toEqual(["0 0", "1 1", "2 0", "2 1", "2 2"]);
});

test("findUniqueAbbrev gives the naive shortest prefix, source by source and through a merged index", () => {
  const random = seeded(11);
  for (let round = 0; round < 300; round++) {
    const { ids, present, fitting, fits, sources } = world(random);
    const { table, states } = MergedIndex.over(sources, regions) as MergedIndex;
    const merged = new TableSet(sources, regions, undefined).copyMerged(table, sources);
    const listener = { meet: (holder: number, position: number) => (fits(holder, position) ? FITS : DOES_NOT_FIT) };
    for (let question = 0; question < 20; question++) {
      const oid = random.pick(ids);
      const least = 4 + random.below(8);
      const asks = random.below(2) === 1;
      const rivals = present.filter((other) => other !== oid && (!asks || fitting.has(other)));
      let naive = least;
      while (rivals.some((other) => other.startsWith(oid.slice(0, naive)))) naive++;

      const against = (sofar: number, address: number) =>
        kernel().listening(listener, () => calls.lengthAgainst(address, rowOf(oid), sofar, asks));
      const length = sources.map((source) => source.table.address).reduce(against, least);
      expect(abbreviationText(rowOf(oid), length)).toBe(oid.slice(0, naive));
      ensureBuilt({ table: merged, states }, Number.parseInt(oid.slice(0, 2), 16));
      expect(against(least, merged)).toBe(naive);
      const found = new Set<string>();
      visitMatches(merged, oid, (holder, position) => found.add(idAt(holder, position, 5)));
      expect([...found]).toEqual(present.includes(oid) ? [oid] : []);
    }
  }
});

test("an abbreviation stays in its slot until the ring comes round", () => {
  const random = seeded(3);
  const ids = Array.from({ length: 65 }, () => random.hex(40));
  const slots = ids.map((oid) => calls.findUniqueAbbrev(rowOf(oid), 12));
  expect(slots[64]).toBe(slots[0]);
  expect(slots.slice(1).map((slot) => kernel().text(slot, 12))).toEqual(ids.slice(1).map((oid) => oid.slice(0, 12)));
});
