import { COMMIT, TAG } from "../../formats/ids/oid.js";
import type { Commits } from "../../history/commits.js";
import { checkLimit } from "../../limits.js";
import { withoutPrefix } from "../../refs/names.js";
import type { Ref, RefStore } from "../../refs/store.js";
import type { Steps } from "../../steps.js";
import { runToEnd } from "../../steps.js";
import { type ByteString, compareBytes } from "../../text.js";
import { globTest, type NameTest } from "../patterns.js";
import { type ListRefs, readAnnotation } from "../refs.js";

export interface TipChoice {
  tagsOnly: boolean;
  /** Drops `tags/` and the like from every name that stays unambiguous without it. */
  shortens: boolean;
  /** Globs for a ref's whole name, or for the part after any slash. */
  refs: ByteString[];
  exclude: ByteString[];
}

/** A ref that names are counted from. */
export interface Tip {
  ref: Ref;
  shortens: boolean;
  isTag: boolean;
  /** The ref's own object, and then what each tag in turn points at. */
  chain: string[];
  /** The commit at the end of that, or -1. */
  node: number;
  /** The innermost tag's, or else the commit's. */
  date: number;
}

export function refsFor(listRefs: ListRefs, { tagsOnly }: TipChoice): readonly Ref[] {
  return listRefs(tagsOnly ? "refs/tags/" : "refs/");
}

/** Where the first part of a name that passes starts, or -1. */
function passingPart(test: NameTest, name: ByteString): number {
  let at = 0;
  while (!test(name.slice(at))) {
    at = name.indexOf("/", at) + 1;
    if (at === 0) return -1;
  }
  return at;
}

/** The tips of one list of refs, read a few at a time. */
export class Tips {
  /** In the order of their refs. */
  readonly listed: Tip[] = [];
  isComplete = true;
  private next = 0;
  private readonly wanted: NameTest[];
  private readonly unwanted: NameTest[];
  private sorted: Tip[] | undefined = undefined;
  private byId: Tip[] | undefined = undefined;

  constructor(
    private readonly commits: Commits,
    private readonly refs: readonly Ref[],
    private readonly choice: TipChoice,
  ) {
    this.wanted = choice.refs.map(globTest);
    this.unwanted = choice.exclude.map(globTest);
  }

  /** The order in which tips hand out names, of which the earlier wins a tie: tags first, and then by age. */
  *ranked(): Steps<Tip[]> {
    for (const { refs } = this; this.next < refs.length; ) {
      this.consider(refs[this.next]);
      if (++this.next % 64 === 0) yield;
    }
    this.sorted ??= this.listed.toSorted((a, b) => +b.isTag - +a.isTag || (a.date === b.date ? 0 : a.date - b.date));
    return this.sorted;
  }

  /**
   * A tip whose ref holds this very id, which is how objects other than commits are named. Of several, git gives the
   * one that its search of the sorted ids lands on: a first guess by the leading digits, and then halving.
   */
  holding(oid: string): Tip | undefined {
    this.byId ??= runToEnd(this.ranked()).toSorted((a, b) => compareBytes(a.ref.oid, b.ref.oid));
    const { byId } = this;
    if (byId.length === 0) return undefined;
    const lead = (id: string, at: number): number => Number.parseInt(id.slice(at, at + 4), 16);
    const [first, last] = [byId[0].ref.oid, byId[byId.length - 1].ref.oid];
    if (oid < first || oid > last) return undefined;
    let at = 0;
    while (at < oid.length - 4 && lead(first, at) === lead(last, at)) at += 4;
    const span = lead(last, at) - lead(first, at);
    let guess = span === 0 ? 0 : Math.floor(((byId.length - 1) * (lead(oid, at) - lead(first, at))) / span);
    for (let low = 0, high = byId.length; low < high; guess = (low + high) >> 1) {
      if (byId[guess].ref.oid === oid) return byId[guess];
      if (byId[guess].ref.oid > oid) high = guess;
      else low = guess + 1;
    }
    return undefined;
  }

  private consider(ref: Ref): void {
    const { wanted, unwanted } = this;
    if (unwanted.some((test) => passingPart(test, ref.name) >= 0)) return;
    const parts = wanted.map((test) => passingPart(test, ref.name));
    if (wanted.length > 0 && parts.every((at) => at < 0)) return;
    const shortens = this.choice.shortens || parts.some((at) => at > 0);
    const tip = { ref, shortens, isTag: false, chain: [ref.oid], node: -1, date: Infinity };
    this.descend(tip);
    this.listed.push(tip);
  }

  private descend(tip: Tip): void {
    const { commits } = this;
    const { objects } = commits;
    const { ref, chain } = tip;
    let oid = ref.oid;
    let type = ref.peeled !== undefined && ref.peeled !== oid ? TAG : objects.header(oid)?.type;
    while (type === TAG) {
      const annotation = readAnnotation(objects, oid);
      type = annotation?.targetType;
      if (!annotation) break;
      oid = annotation.target;
      tip.date = annotation.date;
      checkLimit("tag depth", chain.push(oid) - 1, `tag ${ref.oid}`);
    }
    if (type === COMMIT && commits.tryLoad(commits.nodeOf(oid), true)) {
      tip.node = commits.nodeOf(oid);
      tip.isTag = ref.name.startsWith("refs/tags/");
      if (chain.length === 1) tip.date = commits.dateOf(tip.node);
    } else if (type === COMMIT || type === undefined) this.isComplete = false;
  }
}

/** Spells tips for one request, since what is unambiguous depends on all the other refs. */
export function tipSpeller(refs: RefStore): (tip: Tip) => ByteString {
  const spelled = new Map<Tip, ByteString>();
  return (tip) => {
    const { name } = tip.ref;
    const text =
      spelled.get(tip) ??
      (tip.shortens ? refs.shorten(name, false) : (withoutPrefix(name, "refs/heads/") ?? name.slice("refs/".length)));
    spelled.set(tip, text);
    return text;
  };
}
