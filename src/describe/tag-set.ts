import { MissingError } from "../errors.js";
import type { Commits, Settled } from "../history/commits.js";
import { packedDates } from "../objects/packed.js";
import type { Ref } from "../refs/store.js";
import type { ByteString } from "../text.js";
import { commonStart, globTest } from "./patterns.js";
import { type Annotation, type ListRefs, RefMemo, readAnnotation } from "./refs.js";

export interface TagChoice {
  /** Lets lightweight tags name commits. */
  tags: boolean;
  /** Lets any ref. */
  all: boolean;
  match: ByteString[];
  exclude: ByteString[];
}

/** How a description spells the ref that it starts from. */
export interface Label {
  text: ByteString;
  /** What an annotated tag points at. */
  target: string | undefined;
  /** Set for an annotated tag whose own name is not its ref's. */
  misnamed: { ref: ByteString; own: ByteString } | undefined;
}

/** Of the refs at one commit, those of the highest rank count. */
const OTHER_REF = 0;
const LIGHTWEIGHT = 1;
const ANNOTATED = 2;

interface Rivals {
  rank: number;
  refs: Ref[];
  label: Label | undefined;
}

const TAGS = "refs/tags/";
/** The folders whose refs patterns apply to. */
export const MATCHED_FOLDERS: readonly string[] = [TAGS, "refs/heads/", "refs/remotes/"];

const sets = new RefMemo<TagSet>(64);

/** The refs that a description may start from, by the commit beneath each. Tag objects are read only for an answer. */
export class TagSet {
  isComplete = true;
  private readonly byNode = new Map<number, Rivals>();

  private constructor(
    private readonly commits: Commits,
    refs: readonly Ref[],
    private readonly choice: TagChoice,
  ) {
    const [wanted, unwanted] = [choice.match.map(globTest), choice.exclude.map(globTest)];
    const passes = (name: ByteString): boolean => {
      const folder = MATCHED_FOLDERS.find((candidate) => name.startsWith(candidate));
      if (folder === undefined) return false;
      const short = name.slice(folder.length);
      return (wanted.length === 0 || wanted.some((test) => test(short))) && !unwanted.some((test) => test(short));
    };
    for (const ref of refs) if (wanted.length + unwanted.length === 0 || passes(ref.name)) this.add(ref);
  }

  static of(commits: Settled, listRefs: ListRefs, choice: TagChoice): TagSet {
    const { tags, all, match, exclude } = choice;
    const refs = listRefs(all ? "refs/" : TAGS + commonStart(match));
    return sets.get(commits, refs, [tags, all, match, exclude], () => new TagSet(commits, refs, choice));
  }

  /** How many objects have a ref, usable or not. */
  get size(): number {
    return this.byNode.size;
  }

  nodes(): Iterable<number> {
    return this.byNode.keys();
  }

  canName(node: number): boolean {
    const rank = this.byNode.get(node)?.rank;
    return rank !== undefined && (rank === ANNOTATED || this.choice.tags || this.choice.all);
  }

  labelOf(node: number): Label {
    const rivals = this.byNode.get(node) as Rivals;
    rivals.label ??=
      rivals.rank === ANNOTATED
        ? this.newestOf(rivals.refs)
        : { text: this.shown(rivals.refs[0]), target: undefined, misnamed: undefined };
    return rivals.label;
  }

  private add(ref: Ref): void {
    const { commits, byNode } = this;
    const peeled = ref.peeled ?? commits.objects.peel(ref.oid)?.oid;
    if (peeled === undefined) this.isComplete = false;
    const bottom = peeled ?? ref.oid;
    const rank = bottom !== ref.oid ? ANNOTATED : ref.name.startsWith(TAGS) ? LIGHTWEIGHT : OTHER_REF;
    const node = commits.nodeOf(bottom);
    const rivals = byNode.get(node);
    if (!rivals || rivals.rank < rank) byNode.set(node, { rank, refs: [ref], label: undefined });
    else if (rivals.rank === rank) rivals.refs.push(ref);
  }

  private shown({ name }: Ref): ByteString {
    return name.slice(this.choice.all ? "refs/".length : TAGS.length);
  }

  private newestOf(refs: Ref[]): Label {
    let newest: Annotation | undefined;
    let ref = "";
    const dates =
      refs.length > 1
        ? packedDates(
            this.commits.objects,
            refs.map(({ oid }) => oid),
          )
        : [-1];
    // Where the kernel has read every date, only the first of the newest tags is left to be read.
    const rivals = dates.includes(-1) ? refs : [refs[dates.indexOf(dates.reduce((a, b) => Math.max(a, b)))]];
    for (const rival of rivals) {
      const annotation = readAnnotation(this.commits.objects, rival.oid);
      if (newest && !(annotation && annotation.date > newest.date)) continue;
      newest = annotation;
      ref = this.shown(rival);
    }
    if (!newest) throw new MissingError(ref, `annotated tag ${ref} not available`);
    const folder = this.choice.all ? "tags/" : "";
    const misnamed = ref.slice(folder.length) === newest.name ? undefined : { ref, own: newest.name };
    return { text: folder + newest.name, target: newest.target, misnamed };
  }
}
