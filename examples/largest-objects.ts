// Prints the largest files that any ref's history has: the size, the size on disk and the shortest id of each, and the
// commit and path at which it first appears.
// usage: npx tsx examples/largest-objects.ts <repository> [count]
import { openRepository } from "oidex";

const BLOB = 3;

const repo = openRepository(process.argv[2]);
const count = Number(process.argv[3] ?? 10);

const largest: { oid: string; size: number; commit?: string; path?: string }[] = [];
for await (const table of repo.reachableObjects([], { all: true, info: true })) {
  for (let row = 0; row < table.length; row++) {
    // Nearly every row is passed over here, and no object or string is made for it.
    if (table.types[row] !== BLOB || table.sizes[row] <= (largest[count - 1]?.size ?? -1)) continue;
    const object = table.at(row);
    if (object.status === "found") largest.push(object);
    largest.sort((a, b) => b.size - a.size).splice(count);
  }
}

const ids = largest.map(({ oid }) => oid);
const table = await repo.lookupTable(ids, { disk: true, abbreviate: true });
for (const [row, { size, commit, path }] of largest.entries()) {
  const object = table.at(row);
  const place = commit === undefined ? "(in no commit)" : `${repo.abbreviate(commit)}:${path}`;
  if (object.status === "found") console.log(`${size} ${object.diskSize} ${object.abbreviation} ${place}`);
}
