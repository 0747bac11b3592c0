import { TAG } from "../formats/ids/oid.js";
import { headerField, headerOf, parseTag } from "../formats/objects/commit.js";
import { orderingDate } from "../formats/objects/person.js";
import type { Settled } from "../history/commits.js";
import type { ObjectDatabase } from "../objects/database.js";
import type { Ref } from "../refs/store.js";
import type { ByteString } from "../text.js";

/** What `describe` and `name-rev` both need of refs. */

/** The refs whose names start with a prefix, sorted. The array is the same one for as long as they have not changed. */
export type ListRefs = (prefix: ByteString) => readonly Ref[];

export interface Annotation {
  /** The name that the tag gives itself, which its ref need not have. */
  name: ByteString;
  target: string;
  targetType: number;
  date: number;
}

/** Undefined if the object is absent, or no tag, or malformed. */
export function readAnnotation(objects: ObjectDatabase, oid: string): Annotation | undefined {
  const data = objects.text(oid, TAG);
  const header = data ? headerOf(data) : "";
  const tag = parseTag(header, objects.hash, data?.length ?? 0);
  if (!tag) return undefined;
  const [, , , fourth] = header.split("\n", 4);
  const date = fourth?.startsWith("tagger ") ? Number(orderingDate(fourth)) : 0;
  return { name: headerField(header, "tag") ?? "", target: tag.target, targetType: tag.targetType, date };
}

/** Keeps what was made from a list of refs under some options, until those refs or the history change. */
export class RefMemo<T extends { isComplete: boolean }> {
  /** `most` is how many sets of options are kept for one list. */
  constructor(private readonly most: number) {}

  /** What lacked an object is made again, since the object may have arrived. */
  get(commits: Settled, refs: readonly Ref[], options: unknown[], make: () => T): T {
    const byList = commits.derive(this, () => new WeakMap<readonly Ref[], Map<string, T>>());
    const byOptions = byList.get(refs) ?? new Map<string, T>();
    byList.set(refs, byOptions);
    const key = JSON.stringify(options);
    const known = byOptions.get(key);
    if (known?.isComplete) return known;
    if (byOptions.size >= this.most) byOptions.delete(byOptions.keys().next().value as string);
    const made = make();
    byOptions.set(key, made);
    return made;
  }
}
