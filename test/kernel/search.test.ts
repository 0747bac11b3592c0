import { expect, test } from "vitest";
import { nameFeed } from "../../src/batch/feeds/lists.js";
import { Chunk } from "../../src/batch/names/chunk.js";
import { idAt } from "../../src/formats/ids/id-table.js";
import { formatId, HASHES, parseId, parseIdAt } from "../../src/formats/ids/oid.js";
import { kernel } from "../../src/kernel/host/instance.js";
import { ABSENT, DEFERRED, FOUND, SOUGHT_AT } from "../../src/kernel/layout.js";
import { BLOCK_ROWS } from "../../src/kernel/names/layout.js";
import { TableSet } from "../../src/objects/table-set.js";
import { seeded } from "../harness/random.js";
import { group, regions, sourceOf } from "./in-memory.js";

test.each([
  ["evenly spread", 3000, [""]],
  ["many and evenly spread", 20_000, [""]],
  ["crowded at the ends and in the middle", 3000, ["00", "0000", "8123", "ff", "ffff", "ffffff"]],
  ["absent from most of the bucket", 3000, ["7", "70"]],
])("a search finds what a scan finds, alone and in a block: %s", (_, count, starts) => {
  const random = seeded(count + starts.length);
  const newId = (start: string) => `ab${start}${random.hex(38 - start.length)}`;
  const ids = Array.from({ length: count }, () => newId(random.pick(starts))).sort();
  const positions = new Map(ids.map((oid, position) => [oid, position]));
  const all = ` ${ids.join(" ")}`;
  const source = sourceOf(ids);
  const { list } = new TableSet([source], regions, undefined);
  const chunk = group.hold(new Chunk(HASHES.sha1));
  const row = new Int32Array(5);
  for (let round = 0; round < 2; round++) {
    const asked = Array.from({ length: BLOCK_ROWS }, () =>
      random.below(2) ? random.pick(ids) : newId(random.pick(["", "000000", "ffffff"])),
    );
    const alone = asked.map((oid) => parseId(oid, row, 0, 5) && source.table.find(row, 0));
    expect(alone).toEqual(asked.map((oid) => positions.get(oid) ?? -1));

    const prefixes = asked.map((oid) => oid.slice(0, random.pick([6, 7, 8, 9, 40])));
    chunk.reset();
    nameFeed(prefixes).fill(chunk);
    chunk.groupByBucket();
    kernel().calls.serveNames(chunk.address, list, 0, BLOCK_ROWS, 5, 0, 0);
    const inBlock = prefixes.map((_, index) => {
      const status = chunk.columns.status[chunk.rows[index]];
      return status === FOUND ? chunk.oidOf(index) : status;
    });
    const scanned = prefixes.map((prefix) => {
      const at = all.indexOf(` ${prefix}`);
      return at < 0 ? ABSENT : ids[at / 41 + 1]?.startsWith(prefix) ? DEFERRED : ids[at / 41];
    });
    expect(inBlock).toEqual(scanned);
  }
});

test.each([40, 64])("ids of %i digits are copied whole, and compared at every digit", (digits) => {
  const oid = `00${seeded(digits).hex(digits - 2)}`;
  const { address } = sourceOf([oid], digits / 8).table;
  const { calls, area } = kernel();
  expect(idAt(address, 0, digits / 8)).toBe(oid);
  for (let shared = 2; shared <= digits; shared++) {
    const other = [...oid].map((digit, at) => (at !== shared ? digit : digit === "0" ? "1" : "0")).join("");
    parseIdAt(other, area + SOUGHT_AT, digits / 8);
    expect(calls.lengthAgainst(address, area + SOUGHT_AT, 0, false)).toBe(shared === digits ? 0 : shared + 1);
    expect(calls.findId(address, area + SOUGHT_AT)).toBe(shared === digits ? 0 : -1);
  }
});

test.each([40, 64])("up to %i digits are read in either case, and any other byte makes a name no id", (digits) => {
  const random = seeded(digits);
  const row = new Int32Array(8);
  for (let round = 0; round < 5000; round++) {
    const letters = [...random.hex(1 + random.below(digits + 1))];
    if (random.below(2)) letters[random.below(letters.length)] = String.fromCharCode(random.below(256));
    const text = letters.join("");
    const isId = new RegExp(`^[0-9a-fA-F]{4,${digits}}$`).test(text);
    const read = parseId(text, row, 0, digits / 8) > 0 && formatId(row, 0, digits / 8);
    if (read !== (isId && text.toLowerCase().padEnd(digits, "0"))) expect.fail(`${text} gave ${read}`);
  }
});
