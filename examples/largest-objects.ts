// Prints the largest objects of a repository: the shortest id, the type, the size and the size on disk of each.
// usage: npx tsx examples/largest-objects.ts <repository> [count]
import { openRepository } from "oidex";

const repo = openRepository(process.argv[2]);
const count = Number(process.argv[3] ?? 10);

const largest: { oid: string; size: number }[] = [];
for await (const table of repo.allObjects({ info: true })) {
  for (let row = 0; row < table.length; row++) {
    // Nearly every row is passed over here, and no object or string is made for it.
    if (table.sizes[row] <= (largest[count - 1]?.size ?? -1)) continue;
    const object = table.at(row);
    if (object.status === "found") largest.push(object);
    largest.sort((a, b) => b.size - a.size).splice(count);
  }
}

const ids = largest.map(({ oid }) => oid);
const table = await repo.lookupTable(ids, { info: true, disk: true, abbreviate: { minLength: 4 } });
for (let row = 0; row < table.length; row++) {
  const object = table.at(row);
  if (object.status === "found") console.log(`${object.abbreviation} ${object.type} ${object.size} ${object.diskSize}`);
}
