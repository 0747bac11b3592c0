import { MissingError } from "../errors.js";
import { isNullId } from "../formats/ids/oid.js";
import type { Tip } from "../history/walk.js";
import { isValidRefName } from "../refs/names.js";
import type { Ref } from "../refs/store.js";
import { parseRanges } from "../revision/parse.js";
import { nodeAt, tipsOf } from "../revision/range.js";
import type { Stores } from "../revision/stores.js";
import type { ByteString } from "../text.js";
import { lookupName, orThrow } from "./names.js";

/** The node of the commit that a name leads to, or a typed error. */
export function commitNamed(stores: Stores, name: ByteString): number {
  const { oid } = orThrow(name, lookupName(stores, name, { hint: "committish", clues: undefined }));
  const node = nodeAt(stores, oid, true);
  if (node === undefined) throw new MissingError(name, `Not a valid commit name ${name}`);
  return node;
}

export function tipsNamed(stores: Stores, text: ByteString): Tip[] {
  const tips = tipsOf(stores, text, false, { returnsTies: true });
  if (tips) return tips;
  // Looking up each end throws the error that says which one is at fault, and how.
  const [range] = parseRanges(text);
  const ends = !range ? [text] : range.kind === "between" ? [range.from, range.to] : [range.of];
  for (const end of ends) commitNamed(stores, end.replace(/^\^/, ""));
  throw new MissingError(text, `bad revision '${text}'`);
}

/** The refs whose names start with `prefix`. As in `git for-each-ref`, a broken one is warned of and left out. */
export function readableRefs({ refs, report }: Stores, prefix: ByteString): Ref[] {
  const folder = prefix.slice(0, prefix.lastIndexOf("/") + 1);
  const listed = refs
    .list(folder.startsWith("refs/") && isValidRefName(`${folder}x`) ? folder : "refs/")
    .filter(({ name }) => name.startsWith(prefix));
  for (const { name, oid } of listed) if (isNullId(oid)) report?.("warning", `ignoring broken ref ${name}`);
  return listed.filter(({ oid }) => !isNullId(oid));
}

/** Each object that a ref points at: its own value, and then whatever each tag in turn points at. */
export function targetsOf({ objects }: Stores, { oid, peeled }: Ref): string[] {
  const targets = [oid];
  const last = peeled ?? objects.peel(oid)?.oid ?? oid;
  for (let next = oid; next !== last; ) {
    const target = objects.tag(next)?.target;
    if (target === undefined || targets.includes(target)) break;
    targets.push(target);
    next = target;
  }
  return targets;
}
