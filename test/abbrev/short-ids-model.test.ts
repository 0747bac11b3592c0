import { expect, test } from "vitest";
import { DisambiguateState } from "../../src/abbrev/disambiguate-state.js";
import { abbreviationText, findUniqueAbbrev, lengthAgainst, ring } from "../../src/abbrev/unique-abbrev.js";
import { MergedIndex } from "../../src/batch/catalog/merged-index.js";
import { search } from "../../src/formats/ids/id-search.js";
import { IdTable, idAt } from "../../src/formats/ids/id-table.js";
import { dataView, parseId } from "../../src/formats/ids/oid.js";
import { Source } from "../../src/objects/source.js";
import { type Random, seeded } from "../harness/random.js";

function sourceOf(ids: string[]) {
  const sorted = [...new Set(ids)].sort();
  const fanout = Uint32Array.from(
    { length: 257 },
    (_, bucket) => sorted.filter((oid) => Number.parseInt(oid.slice(0, 2), 16) < bucket).length,
  );
  return Source.ofLoose(new IdTable(dataView(Buffer.from(sorted.join(""), "hex")), fanout, 0, 20, 5), "");
}

function rowOf(text: string) {
  const row = new Int32Array(5);
  parseId(text, row, 0, 5);
  return row;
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
  const fits = (source: Source, position: number) => fitting.has(idAt(source.table, position));
  return { ids, present, fitting, fits, sources: hands.map(sourceOf) };
}

test("DisambiguateState picks what a naive model picks, in any order of candidates", () => {
  const random = seeded(7);
  const seen = new Set<string>();
  for (let round = 0; round < 300; round++) {
    const { ids, present, fitting, fits, sources } = world(random);
    let typesAsked = 0;
    const state = new DisambiguateState((source, position) => ++typesAsked > 0 && fits(source, position));
    for (let question = 0; question < 30; question++) {
      const prefix = random.pick(ids).slice(0, 4 + random.below(random.pick([6, 37])));
      const matches = present.filter((oid) => oid.startsWith(prefix));
      const winners = matches.length === 1 ? matches : matches.filter((oid) => fitting.has(oid));
      const expected = matches.length === 0 ? "missing" : winners.length === 1 ? winners[0] : "ambiguous";
      const row = rowOf(prefix);
      state.reset();
      typesAsked = 0;
      for (const source of random.shuffled(sources))
        state.feedMatches(source, search(source.table, row, 0, 5), row, 0, prefix.length);
      expect(
        state.isMissing
          ? "missing"
          : state.isUnique
            ? idAt((state.source as Source).table, state.position)
            : "ambiguous",
      ).toBe(expected);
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
    const merged = MergedIndex.over(sources) as MergedIndex;
    for (let question = 0; question < 20; question++) {
      const oid = random.pick(ids);
      const least = 4 + random.below(8);
      const counts = random.below(2) ? fits : undefined;
      const rivals = present.filter((other) => other !== oid && (!counts || fitting.has(other)));
      let naive = least;
      while (rivals.some((other) => other.startsWith(oid.slice(0, naive)))) naive++;

      const row = rowOf(oid);
      const length = sources.reduce(
        (sofar, source) => lengthAgainst(source, search(source.table, row, 0, 5), row, 0, sofar, counts),
        least,
      );
      expect(abbreviationText(row, 0, length)).toBe(oid.slice(0, naive));
      merged.ensureBuilt(row[0] >>> 24);
      expect(merged.lengthAgainst(search(merged.table, row, 0, 5), row, 0, least, counts)).toBe(naive);
      const entry = merged.find(row);
      const found = entry < 0 ? undefined : idAt(merged.sourceAt(entry).table, merged.positionAt(entry, row[0] >>> 24));
      expect(found).toBe(present.includes(oid) ? oid : undefined);
    }
  }
});

test("an abbreviation stays in its slot until the ring comes round", () => {
  const random = seeded(3);
  const ids = Array.from({ length: 65 }, () => random.hex(40));
  const slots = ids.map((oid) => findUniqueAbbrev(rowOf(oid), 0, 12));
  expect(slots[64]).toBe(slots[0]);
  expect(slots.slice(1).map((slot) => ring.toString("latin1", slot, slot + 12))).toEqual(
    ids.slice(1).map((oid) => oid.slice(0, 12)),
  );
});
