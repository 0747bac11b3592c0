import { COMMIT } from "../formats/ids/oid.js";
import { messageOf } from "../formats/objects/message.js";
import { complete } from "../history/interruption.js";
import { EVERYTHING, plainTip } from "../history/walk/options.js";
import { Walk } from "../history/walk/walk.js";
import type { Steps } from "../steps.js";
import { compilePattern } from "../syntax/pattern/compile.js";
import type { ByteString } from "../text.js";
import type { Stores } from "./stores.js";

/** The newest commit whose message matches, beneath a commit or else beneath any ref. `!-` negates, `!!` is a literal `!`, and any other `!` is reserved. */
export function searchMessages(stores: Stores, start: string | undefined, written: ByteString): string | undefined {
  const isNegated = written.startsWith("!-");
  if (written.startsWith("!") && !isNegated && !written.startsWith("!!")) return undefined;
  const matches = compilePattern(written.slice(isNegated ? 2 : written.startsWith("!") ? 1 : 0));
  if (!matches) return undefined;
  return complete(stores.history, `${start}/${written}`, function* (commits) {
    const oids = start === undefined ? yield* everyTip(stores) : [start];
    const tips = oids.map((oid) => plainTip(commits.nodeOf(oid)));
    const walk = yield* Walk.begin(commits, tips, { ...EVERYTHING, absent: "report" });
    try {
      for (let node = walk.next(); node >= 0; node = walk.next()) {
        const data = stores.objects.text(commits.oidOf(node), COMMIT);
        const message = data && messageOf(data);
        if (isNegated !== (message !== undefined && matches(message))) return commits.oidOf(node);
        yield;
      }
      return undefined;
    } finally {
      walk.release();
    }
  });
}

/** Where `:/` starts. Between commits of one date git prefers HEAD, and then the ref that sorts last. */
function* everyTip({ refs, objects }: Stores): Steps<string[]> {
  const oids = [...refs.list("refs/").map((ref) => ref.peeled ?? ref.oid), refs.follow("HEAD").oid].reverse();
  const tips: string[] = [];
  for (const oid of new Set(oids)) {
    const peeled = oid === undefined ? undefined : objects.peel(oid);
    if (peeled?.type === COMMIT) tips.push(peeled.oid);
    yield;
  }
  return tips;
}
