import { MissingError } from "../errors.js";
import { MODE_GITLINK, MODE_SYMLINK, MODE_TREE } from "../formats/objects/tree.js";
import { checkLimit } from "../limits.js";
import type { ObjectDatabase } from "../objects/database.js";
import { entryAt, entryIn } from "../objects/trees/find.js";
import { pathBelow } from "../platform/files.js";
import type { Location } from "../setup/discovery.js";
import type { ByteString } from "../text.js";

const MAX_LINKS = 40;

interface Entry {
  oid: string;
  mode: number;
}

/** Where a path ends when links are followed. `symlink` is a link that leads out of the tree. */
export type LinkEnd =
  | { status: "found"; oid: string; mode: number | undefined }
  | { status: "symlink"; target: ByteString }
  | { status: "missing" | "dangling" | "loop" | "notdir" };

/** Folds `.` and `..` in a path from the top of the tree. Undefined if it climbs out. */
export function normalizePath(path: ByteString): ByteString | undefined {
  const written = path.split("/");
  const parts: ByteString[] = [];
  for (const part of written) {
    if (part === ".." && parts.pop() === undefined) return undefined;
    if (part !== ".." && part !== "." && part !== "") parts.push(part);
  }
  return parts.join("/") + (parts.length > 0 && /^\.{0,2}$/.test(written[written.length - 1]) ? "/" : "");
}

export function isInWorkTree({ workTree, cwd }: Location): boolean {
  return workTree !== undefined && pathBelow(workTree, cwd) !== undefined;
}

/** A path that starts with `./` or `../` counts from the current directory, and any other from the top. */
export function pathFromTop(location: Location, prefix: ByteString, path: ByteString, input: ByteString): ByteString {
  if (!path.startsWith("./") && !path.startsWith("../")) return path;
  if (!isInWorkTree(location)) throw new MissingError(input, "relative path syntax can't be used outside working tree");
  const full = normalizePath(prefix + path);
  if (full === undefined) throw new MissingError(input, `'${path}' is outside repository at '${location.workTree}'`);
  return full;
}

/** The empty path is the tree itself, and a trailing slash is allowed after a tree. */
export function entryAtPath(objects: ObjectDatabase, root: string, path: ByteString): Entry | undefined {
  if (path !== "") return entryAt(objects, root, path);
  return objects.header(root) && { oid: root, mode: MODE_TREE };
}

export function followLinks(objects: ObjectDatabase, root: string, path: ByteString): LinkEnd {
  const trees = [root];
  let links = 0;
  // Git reports the mode of the last entry that it read, even where the path ends somewhere else.
  let mode: number | undefined;
  for (let rest = path; ; ) {
    const lost = { status: links > 0 ? "dangling" : "missing" } as const;
    const oid = trees[trees.length - 1];
    if (!objects.header(oid)) return lost;
    rest = rest.replace(/^\/+/, "");
    if (rest === "") return { status: "found", oid, mode };
    const slash = rest.indexOf("/");
    const name = slash < 0 ? rest : rest.slice(0, slash);
    const after = rest.slice(name.length);
    if (name === "..") {
      if (trees.length === 1) return { status: "symlink", target: rest };
      trees.pop();
      rest = after;
      continue;
    }
    const entry = entryIn(objects, oid, name);
    if (!entry || entry.mode === MODE_GITLINK) return lost;
    mode = entry.mode;
    if (entry.mode !== MODE_SYMLINK) {
      if (after === "") return { status: "found", oid: entry.oid, mode: entry.mode };
      if (entry.mode !== MODE_TREE) return { status: "notdir" };
      trees.push(entry.oid);
      rest = after;
      continue;
    }
    if (++links > MAX_LINKS) return { status: "loop" };
    checkLimit("name length", objects.header(entry.oid)?.size ?? 0, `the symbolic link ${entry.oid}`);
    const target = objects.read(entry.oid)?.data.toString("latin1");
    if (target === undefined) return { status: "dangling" };
    if (target.startsWith("/")) return { status: "symlink", target };
    rest = target + after;
  }
}
