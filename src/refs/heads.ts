import { listUnsorted, stat } from "../platform/files.js";
import type { ByteString } from "../text.js";
import type { Ref } from "./list.js";
import type { RefStore } from "./store.js";

/**
 * The HEAD of this work tree and of every other, which `--all` takes beside the refs. As in git they come in the
 * folder's own order, which decides between commits of one date.
 */
export function everyHead(refs: RefStore, { gitDir, commonDir }: { gitDir: ByteString; commonDir: ByteString }): Ref[] {
  const linked = listUnsorted(`${commonDir}/worktrees`).filter(
    (id) => `${commonDir}/worktrees/${id}` !== gitDir && stat(`${commonDir}/worktrees/${id}/gitdir`),
  );
  const names = [
    "HEAD",
    ...(gitDir === commonDir ? [] : ["main-worktree/HEAD"]),
    ...linked.map((id) => `worktrees/${id}/HEAD`),
  ];
  return names.flatMap((name) => {
    const { oid } = refs.follow(name);
    return oid === undefined ? [] : [{ name, oid }];
  });
}
