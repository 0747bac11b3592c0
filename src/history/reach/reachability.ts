import { expected, type OidexError } from "../../errors.js";
import { TIPS_FOR_A_SWEEP } from "../../kernel/commits/layout.js";
import { Recent } from "../../recent.js";
import type { Commits } from "../commits.js";
import { type Difference, differenceByWalk } from "./difference.js";
import { LEAST_STEPS_BEFORE_ORDER, spendSteps, stepsSpent } from "./effort.js";
import { isReachable } from "./merge-base.js";
import { Order } from "./order.js";
import type { ReachSet } from "./reach-set.js";

const KEPT_SETS = 8;
/** How many steps walks may take before the history is put in order: for each commit that a file has, or else for each object. */
const STEPS_FOR_A_KNOWN_COMMIT = 1 / 32;
const STEPS_FOR_AN_OBJECT = 1 / 64;
/** A step of `differenceByWalk` costs this many of a plain walk's. */
const DIFFERENCE_STEP = 4;
/** Such a walk cannot pause, so it is kept short. */
const LONGEST_DIFFERENCE_WALK = 2 ** 14;
/** Among enough tips to fill a sweep, one long walk foretells many, so the order is made sooner. */
const LONGEST_WALK_AMONG_MANY = 2 ** 9;

const known = new WeakMap<Commits, Reachability>();

/**
 * Who reaches whom. A first question walks only as far as it must. Once walks have cost a fair part of what the
 * whole history would, it is put in order, and from then on a question takes microseconds. The answers are the same.
 */
export class Reachability {
  private order: Order | undefined;
  /** By the nodes that reach them. They are of the present order. */
  private sets = new Recent<number | string, ReachSet>(KEPT_SETS);

  private constructor(private readonly commits: Commits) {
    this.order = new Order(commits);
  }

  /** `commits` must come from `History.settled`. */
  static of(commits: Commits): Reachability {
    const reachability = known.get(commits) ?? new Reachability(commits);
    known.set(commits, reachability);
    return reachability;
  }

  isAncestor(ancestor: number, descendant: number): boolean {
    const order = this.stepsLeft() <= 0 ? this.orderWith([descendant]) : undefined;
    if (order) return this.reachOf(order, [descendant]).has(order.rankOf(ancestor));
    return isReachable(this.commits, ancestor, [descendant]);
  }

  /**
   * The best common ancestor of `one` and an imagined merge of the others, or none. Undefined where a walk must tell:
   * while walks are the cheaper way, and where there are several, among which only a walk finds git's choice.
   */
  plainBases(one: number, others: number[]): number[] | undefined {
    const order = this.stepsLeft() <= 0 ? this.orderWith([...others, one]) : undefined;
    if (!order) return undefined;
    const { size, highest } = this.reachOf(order, [one]).overlap(this.reachOf(order, others));
    if (size === 0) return [];
    const base = order.nodeAt(highest);
    return this.reachOf(order, [base]).size === size ? [base] : undefined;
  }

  /**
   * For each tip, how many commits only it reaches, and how many only `base` does. It may stop short once
   * `shouldPause`, and loses no work by that.
   */
  differences(tips: number[], base: number, shouldPause?: () => boolean): (Difference | OidexError)[] {
    const results: (Difference | OidexError)[] = [];
    const longest = tips.length < TIPS_FOR_A_SWEEP ? LONGEST_DIFFERENCE_WALK : LONGEST_WALK_AMONG_MANY;
    while (results.length < tips.length && (!this.order || this.stepsLeft() > 0)) {
      const difference = this.walkBetween(tips[results.length], base, longest);
      if (!difference) break;
      results.push(difference);
      if (shouldPause?.()) return results;
    }
    const left = tips.slice(results.length);
    const order = left.length > 0 ? this.orderWith([base, ...left], shouldPause) : undefined;
    if (!order)
      return this.order || left.length === 0 ? results : [...results, ...this.differences(left, base, shouldPause)];
    const set = this.reachOf(order, [base]);
    for (let from = 0; from < left.length && !(from > 0 && shouldPause?.()); from += TIPS_FOR_A_SWEEP) {
      const ranks = left.slice(from, from + TIPS_FOR_A_SWEEP).map((tip) => order.rankOf(tip));
      const counts = order.measure(ranks, set);
      for (let at = 0; at < counts.length; at += 2)
        results.push({ ahead: counts[at] - counts[at + 1], behind: set.size - counts[at + 1] });
    }
    return results;
  }

  /** A test for the commits that `base` reaches. */
  beneath(base: number): (node: number) => boolean {
    const order = this.orderWith([base]);
    const set = order && this.reachOf(order, [base]);
    return (node) => (set ? set.has(order.rankOf(node)) : isReachable(this.commits, node, [base]));
  }

  /** A test for those of `tips` that reach `bottom`. */
  above(bottom: number, tips: number[]): (tip: number) => boolean {
    const order = this.orderWith(tips);
    if (!order) return (tip) => isReachable(this.commits, bottom, [tip]);
    const least = order.rankOf(bottom);
    // What a few tips reach is kept, so a loop over bottoms needs no pass over all that lies above each.
    if (tips.length <= KEPT_SETS) return (tip) => this.reachOf(order, [tip]).has(least);
    const marks = least < 0 ? undefined : order.above(least);
    return (tip) => marks?.[order.rankOf(tip) - least] === 1;
  }

  private stepsLeft(): number {
    const { table, objects } = this.commits;
    if (this.order?.count) return 0;
    const known = table.layerCount;
    const steps =
      known > 0 ? known * STEPS_FOR_A_KNOWN_COMMIT : objects.store.packSet().objectCount * STEPS_FOR_AN_OBJECT;
    return Math.max(LEAST_STEPS_BEFORE_ORDER, steps) - stepsSpent(this.commits);
  }

  /** Undefined if it paused, or for good where history has a hole or a cycle, which only a walk that comes to it should mind. */
  private orderWith(tips: number[], shouldPause?: () => boolean): Order | undefined {
    const { order } = this;
    if (order?.improve()) this.sets = new Recent(KEPT_SETS);
    let outcome: ReturnType<Order["add"]> = "done";
    this.order = undefined;
    try {
      for (let index = 0; order && index < tips.length && outcome === "done"; index++) {
        if (order.rankOf(tips[index]) >= 0) continue;
        outcome = order.add(tips[index], shouldPause);
        if (outcome === "done" && shouldPause?.()) outcome = "paused";
      }
      if (outcome !== "broken") this.order = order;
    } catch (error) {
      expected(error);
    }
    return outcome === "done" ? this.order : undefined;
  }

  private reachOf(order: Order, tips: number[]): ReachSet {
    const key = tips.length === 1 ? tips[0] : tips.join();
    return this.sets.get(key) ?? this.sets.keep(key, order.reachOf(tips.map((tip) => order.rankOf(tip))));
  }

  /** Undefined if the order would be cheaper. */
  private walkBetween(tip: number, base: number, longest: number): Difference | OidexError | undefined {
    const most = this.order ? Math.min(this.stepsLeft() / DIFFERENCE_STEP, longest) : Infinity;
    try {
      const { difference, steps } = differenceByWalk(this.commits, tip, base, most);
      spendSteps(this.commits, difference ? steps * DIFFERENCE_STEP : Infinity);
      return difference;
    } catch (error) {
      return expected(error);
    }
  }
}
