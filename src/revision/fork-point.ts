import { MissingError, OidexError } from "../errors.js";
import { isNullId } from "../formats/ids/oid.js";
import { Reachability } from "../history/reach/reachability.js";
import type { ByteString } from "../text.js";
import { expandBranchName } from "./branch-name.js";
import type { Stores } from "./stores.js";

/** Each commit that a ref has been at, oldest first, as far as its log remembers and the commit is still there. */
export function pastOf(stores: Stores, refName: ByteString): number[] {
  const found = stores.refs.matches(
    expandBranchName(stores, refName),
    !stores.settings().warnAmbiguousRefs,
    stores.report,
  );
  if (found.length === 0) throw new MissingError(refName, `No such ref: '${refName}'`);
  if (found.length > 1) throw new OidexError("bad-argument", `Ambiguous refname: '${refName}'`);
  const commits = stores.commits();
  const loadable = (oids: string[]): number[] =>
    [...new Set(oids)]
      .flatMap((oid) => (isNullId(oid) ? [] : commits.nodeOf(oid)))
      .filter((node) => commits.tryLoad(node));
  const log = [...stores.refs.log(found[0].name)].reverse();
  const logged = loadable(log.flatMap((entry, index) => (index === 0 ? [entry.before, entry.after] : [entry.after])));
  return logged.length > 0 ? logged : loadable([found[0].oid as string]);
}

/** Where a commit left a ref with this past: their one merge base, if the ref was ever there. */
export function forkPoint(stores: Stores, past: number[], commit: number): number | undefined {
  const bases = Reachability.of(stores.history.settled()).bases(commit, past);
  return bases.length === 1 && past.includes(bases[0]) ? bases[0] : undefined;
}
