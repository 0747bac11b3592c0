// Lists the packages that have changed since HEAD left a ref, as `@changesets/git` does for what is committed.
// usage: npx tsx examples/changed-packages.ts <repository> <ref>
import { posix } from "node:path";
import { openRepository } from "oidex";

const repo = openRepository(process.argv[2]);
const base = repo.mergeBase(process.argv[3], "HEAD");
if (base === undefined) throw new Error(`HEAD has no history in common with ${process.argv[3]}`);

// Unlike `toString`, a decoder drops a byte-order mark.
const textOf = (path: string): string => new TextDecoder().decode(repo.read(`HEAD:${path}`).data);
const manifestIn = (folder: string): { name?: string; workspaces?: string[] | { packages?: string[] } } =>
  JSON.parse(textOf(posix.join(folder, "package.json")));

/** The patterns of a pnpm, npm or Yarn workspace. A real tool would give pnpm's file to a YAML parser. */
function workspacePatterns(): string[] {
  if (repo.lookup("HEAD:pnpm-workspace.yaml").status === "found") {
    const yaml = textOf("pnpm-workspace.yaml").replace(/(^|\s)#.*/g, "$1");
    const list = /^packages:\s*(\[[^\]]*\]|(?:-.*\s*)*)/m.exec(yaml)?.[1] ?? "";
    const items = list.startsWith("[") ? list.slice(1, -1).split(",") : list.split(/^\s*-/m);
    return items.map((item) => item.trim().replace(/^["']|["']$/g, "")).filter(Boolean);
  }
  const { workspaces } = manifestIn(".");
  return (Array.isArray(workspaces) ? workspaces : workspaces?.packages) ?? [];
}

const patterns = workspacePatterns();
if (patterns.length === 0) throw new Error("neither pnpm-workspace.yaml nor package.json lists any packages");
const paths = [...patterns, "!**/node_modules/**"].map((pattern) => {
  const magic = pattern.startsWith("!") ? "top,glob,exclude" : "top,glob";
  return `:(${magic})${posix.join(pattern.replace(/^!/, ""), "package.json")}`;
});
const packages = new Set(repo.tree("HEAD", { recursive: true, paths }).map(({ path }) => posix.dirname(path)));

// A file belongs to the innermost package around it.
const changed = new Set<string>();
for (const { path } of repo.changes(base, "HEAD")) {
  let folder = posix.dirname(path);
  while (folder !== "." && !packages.has(folder)) folder = posix.dirname(folder);
  if (folder !== ".") changed.add(folder);
}
for (const name of [...changed].map((folder) => manifestIn(folder).name ?? folder).sort()) console.log(name);
