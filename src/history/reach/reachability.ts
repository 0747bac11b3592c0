import { expected, type OidexError } from "../../errors.js";
import type { Commits } from "../commits.js";
import { type Difference, differenceByWalk } from "./difference.js";
import { isReachable } from "./merge-base.js";
import { Order, type ReachSet, TIPS_FOR_A_SWEEP } from "./order.js";

const KEPT_SETS = 8;
const LEAST_STEPS_BEFORE_ORDER = 4096;
/** How many steps walks may take before that: for each commit that a file has, or else for each object. */
const STEPS_FOR_A_KNOWN_COMMIT = 1 / 32;
const STEPS_FOR_AN_OBJECT = 1 / 64;
/** A step of `differenceByWalk` costs this many of a plain walk's. */
const DIFFERENCE_STEP = 4;
/** Such a walk cannot pause, so it is kept short. */
const LONGEST_DIFFERENCE_WALK = 2 ** 14;

const known = new WeakMap<Commits, Reachability>();

/**
 * Who reaches whom. A first question walks only as far as it must. Once walks have cost a fair part of what the
 * whole history would, it is put in order, and from then on a question takes microseconds. The answers are the same.
 */
export class Reachability {
  private order: Order | undefined;
  private readonly sets = new Map<number, ReachSet>();
  private steps = 0;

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
    if (order) return this.reachOf(order, descendant).has(order.rankOf(ancestor));
    return isReachable(this.commits, ancestor, [descendant], () => this.steps++);
  }

  /**
   * For each tip, how many commits only it reaches, and how many only `base` does. It may stop short once
   * `shouldPause`, and loses no work by that.
   */
  differences(tips: number[], base: number, shouldPause?: () => boolean): (Difference | OidexError)[] {
    const results: (Difference | OidexError)[] = [];
    while (results.length < tips.length && (!this.order || this.stepsLeft() > 0)) {
      const difference = this.walkBetween(tips[results.length], base);
      if (!difference) break;
      results.push(difference);
      if (shouldPause?.()) return results;
    }
    const left = tips.slice(results.length);
    const order = left.length > 0 ? this.orderWith([base, ...left], shouldPause) : undefined;
    if (!order)
      return this.order || left.length === 0 ? results : [...results, ...this.differences(left, base, shouldPause)];
    const set = this.reachOf(order, base);
    for (let from = 0; from < left.length && !(from > 0 && shouldPause?.()); from += TIPS_FOR_A_SWEEP) {
      const ranks = left.slice(from, from + TIPS_FOR_A_SWEEP).map((tip) => order.rankOf(tip));
      const { all, shared } = order.measure(ranks, set);
      for (const bit of ranks.keys())
        results.push({ ahead: all[bit] - shared[bit], behind: set.countBelow(order.count) - shared[bit] });
    }
    return results;
  }

  /** A test for the commits that `base` reaches. */
  beneath(base: number): (node: number) => boolean {
    const order = this.orderWith([base]);
    const set = order && this.reachOf(order, base);
    return (node) => (set ? set.has(order.rankOf(node)) : isReachable(this.commits, node, [base]));
  }

  /** A test for those of `tips` that reach `bottom`. */
  above(bottom: number, tips: number[]): (tip: number) => boolean {
    const order = this.orderWith(tips);
    if (!order) return (tip) => isReachable(this.commits, bottom, [tip]);
    const least = order.rankOf(bottom);
    const marks = least < 0 ? undefined : order.above(least);
    return (tip) => marks?.[order.rankOf(tip) - least] === 1;
  }

  private stepsLeft(): number {
    const { table, objects } = this.commits;
    if (this.order?.count) return 0;
    const known = table.layerEnd - table.layerStart;
    const steps =
      known > 0 ? known * STEPS_FOR_A_KNOWN_COMMIT : objects.store.packSet().objectCount * STEPS_FOR_AN_OBJECT;
    return Math.max(LEAST_STEPS_BEFORE_ORDER, steps) - this.steps;
  }

  /** Undefined if it paused, or for good where history has a hole or a cycle, which only a walk that comes to it should mind. */
  private orderWith(tips: number[], shouldPause?: () => boolean): Order | undefined {
    const { order } = this;
    let outcome: ReturnType<Order["add"]> = "done";
    this.order = undefined;
    try {
      for (let index = 0; order && index < tips.length && outcome === "done"; index++) {
        const isNew = order.rankOf(tips[index]) < 0;
        outcome = order.add(tips[index], shouldPause);
        if (isNew && outcome === "done" && shouldPause?.()) outcome = "paused";
      }
      if (outcome !== "broken") this.order = order;
    } catch (error) {
      expected(error);
    }
    return outcome === "done" ? this.order : undefined;
  }

  private reachOf(order: Order, node: number): ReachSet {
    const { sets } = this;
    const set = sets.get(node) ?? order.reachOf(order.rankOf(node));
    sets.delete(node);
    if (sets.size >= KEPT_SETS) sets.delete(sets.keys().next().value as number);
    sets.set(node, set);
    return set;
  }

  /** Undefined if the order would be cheaper. */
  private walkBetween(tip: number, base: number): Difference | OidexError | undefined {
    const most = this.order ? Math.min(this.stepsLeft() / DIFFERENCE_STEP, LONGEST_DIFFERENCE_WALK) : Infinity;
    try {
      const { difference, steps } = differenceByWalk(this.commits, tip, base, most);
      this.steps += difference ? steps * DIFFERENCE_STEP : Infinity;
      return difference;
    } catch (error) {
      return expected(error);
    }
  }
}
