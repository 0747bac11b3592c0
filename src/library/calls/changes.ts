import type {
  Change,
  ChangeQueries,
  LastChange,
  LastModifiedOptions,
  PathOptions,
  TreeEntry,
  TreeOptions,
} from "../api/changes.js";
import type { Name, Result } from "../api/results.js";
import { nameOf, takenNames } from "../arguments.js";
import { changesBetween, treeEntries } from "../history/changes.js";
import { lastModifiedAll } from "../history/last-modified.js";
import { commitIdOf } from "../names/commits.js";
import { ask, follow, Handle, lead } from "./handle.js";

export class ChangeCalls extends Handle implements ChangeQueries {
  tree(name: Name, options?: TreeOptions): TreeEntry[] {
    return ask(this, (session) => treeEntries(session, nameOf(name), options ?? {}));
  }

  changes(from: Name, to: Name, options?: PathOptions): Change[] {
    return ask(this, (session) => changesBetween(session, nameOf(from), nameOf(to), options ?? {}));
  }

  async lastModified(paths: Iterable<Name>, options?: LastModifiedOptions): Promise<Result<LastChange>[]> {
    const list = takenNames(paths);
    const oid = lead(this, (session) => commitIdOf(session, nameOf(options?.at ?? "HEAD")));
    return follow(this, ({ engine }) => lastModifiedAll(engine, list, oid, options ?? {}));
  }
}
