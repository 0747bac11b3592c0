import type { Steps } from "../../steps.js";
import type { Change, Rename } from "../change.js";
import { identityOf, MOST_TWINS, type RenameFinder } from "./finder.js";
import { FileVersion, FULL_SCORE } from "./similarity.js";

/** Pairs the deleted files of a list of changes with its added ones: equal ids first, then equal names, then the best of the rest. */
export class Pairing {
  /** Those that are not paired yet, in the order of the list. */
  readonly sources = new Set<FileVersion>();
  readonly targets = new Set<FileVersion>();
  readonly matches = new Map<FileVersion, { source: FileVersion; score: number }>();

  constructor(private readonly finder: RenameFinder) {}

  /** The rounds that follow `pairTwins`, and that read blobs. */
  *pairAlike(): Steps<void> {
    if (!this.isOver) yield* this.pairNamesakes();
    if (!this.isOver) yield* this.pairBest();
  }

  private get isOver(): boolean {
    return this.sources.size === 0 || this.targets.size === 0 || this.finder.least === FULL_SCORE;
  }

  /** Of several sources with a file's very contents, it takes the first with its name, or else the first. */
  *pairTwins(): Steps<void> {
    // Each list has its first source last, so that taking one out costs little however many there are.
    const twins = groupBy([...this.sources].reverse(), identityOf);
    for (const target of this.targets) {
      const list = twins.get(identityOf(target)) ?? [];
      let place = list.length - 1;
      for (let at = place; at >= 0 && at >= list.length - MOST_TWINS; at--) {
        if (list[at].name !== target.name) continue;
        place = at;
        break;
      }
      if (place >= 0) this.pair(target, list.splice(place, 1)[0], FULL_SCORE);
      yield;
    }
  }

  /** A name that one source and one target have pairs them at once, if their score is halfway from the least to the full. */
  private *pairNamesakes(): Steps<void> {
    const least = Math.floor((this.finder.least + FULL_SCORE) / 2);
    const targets = groupBy(this.targets, (file) => file.name);
    for (const [name, [source, ...others]] of groupBy(this.sources, (file) => file.name)) {
      const namesakes = targets.get(name);
      if (others.length > 0 || namesakes?.length !== 1) continue;
      for (const { target, score } of yield* this.finder.matchesAmong(namesakes[0], [source], least))
        this.pair(target, source, score);
    }
  }

  private *pairBest(): Steps<void> {
    const { finder, sources, targets } = this;
    if (!finder.isWithinLimit(targets.size, sources.size))
      return finder.warnOfLimit(Math.max(targets.size, sources.size));
    for (const { target, source, score } of yield* finder.bestMatches([...targets], [...sources]))
      if (targets.has(target) && sources.has(source)) this.pair(target, source, score);
  }

  private pair(target: FileVersion, source: FileVersion, score: number): void {
    this.targets.delete(target);
    this.sources.delete(source);
    this.matches.set(target, { source, score });
  }
}

function groupBy(files: Iterable<FileVersion>, keyOf: (file: FileVersion) => string): Map<string, FileVersion[]> {
  const groups = new Map<string, FileVersion[]>();
  for (const file of files) if (!groups.get(keyOf(file))?.push(file)) groups.set(keyOf(file), [file]);
  return groups;
}

/** The same changes, where each rename stands in the place of its addition, and its deletion is left out. */
export function* withRenames(changes: Change[], finder: RenameFinder): Steps<(Change | Rename)[]> {
  if (!changes.some(({ status }) => status === "D") || !changes.some(({ status }) => status === "A")) return changes;
  const pairing = new Pairing(finder);
  const files = changes.map(({ status, path, before, after }): FileVersion => {
    const { mode, oid } = (after ?? before) as Rename["after"];
    const file = new FileVersion(path, mode, oid);
    if (status === "A" || status === "D") (status === "A" ? pairing.targets : pairing.sources).add(file);
    return file;
  });
  yield* pairing.pairTwins();
  yield* pairing.pairAlike();
  return changes.flatMap((change, index): Change | Rename | [] => {
    const match = pairing.matches.get(files[index]);
    if (!match) return change.status === "D" && !pairing.sources.has(files[index]) ? [] : change;
    const { path: from, mode, oid } = match.source;
    const similarity = Math.floor((match.score * 100) / FULL_SCORE);
    return {
      status: "R",
      from,
      path: change.path,
      similarity,
      before: { mode, oid },
      after: change.after as Rename["after"],
    };
  });
}
