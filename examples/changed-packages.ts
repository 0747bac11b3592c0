// Lists the packages that have changed since HEAD left a ref, as `@changesets/git` does for what is committed.
// usage: npx tsx examples/changed-packages.ts <repository> <ref>
import { posix } from "node:path";
import { openRepository } from "oidex";

const repo = openRepository(process.argv[2]);
const base = repo.mergeBase(process.argv[3], "HEAD");
if (base === undefined) throw new Error(`HEAD has no history in common with ${process.argv[3]}`);

const manifestIn = (folder: string): { name: string; workspaces: string[] } =>
  JSON.parse(repo.read(`HEAD:${posix.join(folder, "package.json")}`).data.toString());
const paths = manifestIn(".").workspaces.map((pattern) => `:(top,glob)${pattern}/package.json`);
const packages = new Set(repo.tree("HEAD", { recursive: true, paths }).map(({ path }) => posix.dirname(path)));

// A file belongs to the innermost package around it.
const changed = new Set<string>();
for (const { path } of repo.changes(base, "HEAD")) {
  let folder = posix.dirname(path);
  while (folder !== "." && !packages.has(folder)) folder = posix.dirname(folder);
  if (folder !== ".") changed.add(folder);
}
for (const name of [...changed].map((folder) => manifestIn(folder).name).sort()) console.log(name);
