import { COMMIT } from "../formats/ids/oid.js";
import { messageOf } from "../formats/objects/commit.js";
import { findNewest } from "../history/walk/search.js";
import { compilePattern } from "../syntax/pattern/compile.js";
import type { ByteString } from "../text.js";
import type { Stores } from "./stores.js";

/** The newest commit whose message matches. `!-` negates, `!!` is a literal `!`, and any other `!` is reserved. */
export function searchMessages(stores: Stores, tips: string[], written: ByteString): string | undefined {
  const isNegated = written.startsWith("!-");
  if (written.startsWith("!") && !isNegated && !written.startsWith("!!")) return undefined;
  const matches = compilePattern(written.slice(isNegated ? 2 : written.startsWith("!") ? 1 : 0));
  if (!matches) return undefined;
  const commits = stores.commits();
  const found = findNewest(
    commits,
    tips.map((oid) => commits.nodeOf(oid)),
    (node) => {
      const data = stores.objects.text(commits.oidOf(node), COMMIT);
      const message = data && messageOf(data);
      return isNegated !== (message !== undefined && matches(message));
    },
  );
  return found === undefined ? undefined : commits.oidOf(found);
}

/** Where `:/` starts. Between commits of one date git prefers HEAD, and then the ref that sorts last. */
export function everyTip({ refs, objects }: Stores): string[] {
  const oids = [...refs.list("refs/").map((ref) => ref.peeled ?? ref.oid), refs.follow("HEAD").oid].reverse();
  return [...new Set(oids)].flatMap((oid) => {
    const peeled = oid === undefined ? undefined : objects.peel(oid);
    return peeled?.type === COMMIT ? [peeled.oid] : [];
  });
}
