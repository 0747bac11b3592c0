import { expected, type OidexError } from "../../errors.js";
import { TIPS_FOR_A_SWEEP } from "../../kernel/commits/layout.js";
import { Recent } from "../../recent.js";
import type { Steps } from "../../steps.js";
import { runToEnd } from "../../steps.js";
import type { Settled } from "../commits.js";
import { type Difference, differenceByPaint } from "./difference.js";
import { isReachable, mergeBases } from "./merge-base.js";
import { Order } from "./order.js";
import type { ReachSet } from "./reach-set.js";

const KEPT_SETS = 8;
/** How many steps walks may take before the history is put in order: for each commit that a file has, or else for each object. */
const STEPS_FOR_A_KNOWN_COMMIT = 1 / 32;
const STEPS_FOR_AN_OBJECT = 1 / 64;
/** A history is not put in order for less than this, however small it is. */
const LEAST_STEPS = 512;

/**
 * Who reaches whom. A first question walks only as far as it must. Once walks have cost a fair part of what the
 * whole history would, it is put in order, and from then on a question takes microseconds. The answers are the same.
 */
export class Reachability {
  private order: Order | undefined;
  /** By the nodes that reach them. */
  private readonly sets = new Recent<number | string, ReachSet>(KEPT_SETS);

  private constructor(private readonly commits: Settled) {
    this.order = new Order(commits);
  }

  static of(commits: Settled): Reachability {
    return commits.derive(Reachability, () => new Reachability(commits));
  }

  isAncestor(ancestor: number, descendant: number): boolean {
    return this.stepsLeft() > 0 ? this.walksTo(ancestor, descendant) : this.beneath(descendant)(ancestor);
  }

  /** `mergeBases`. Where there are several, only a walk finds git's choice among them. */
  bases(one: number, others: number[], firstOnly = false): number[] {
    const order = this.stepsLeft() > 0 ? undefined : runToEnd(this.orderWith([...others, one]));
    const common = order && this.reachOf(order, [one]).overlap(this.reachOf(order, others));
    if (common?.size === 0) return [];
    if (common && this.reachOf(order, [order.nodeAt(common.highest)]).size === common.size)
      return [order.nodeAt(common.highest)];
    return runToEnd(mergeBases(this.commits, one, others, firstOnly));
  }

  /** For each tip, how many commits only it reaches, and how many only `base` does. */
  *differences(tips: number[], base: number): Steps<(Difference | OidexError)[]> {
    const results: (Difference | OidexError)[] = [];
    while (results.length < tips.length) {
      const order = this.stepsLeft() > 0 ? undefined : yield* this.orderWith([base, ...tips.slice(results.length)]);
      const set = order && this.reachOf(order, [base]);
      for (; set && results.length < tips.length; yield) {
        const ranks = tips.slice(results.length, results.length + TIPS_FOR_A_SWEEP).map((tip) => order.rankOf(tip));
        const counts = order.measure(ranks, set);
        for (let at = 0; at < counts.length; at += 2)
          results.push({ ahead: counts[at] - counts[at + 1], behind: set.size - counts[at + 1] });
      }
      const difference = set ? undefined : yield* this.walkBetween(tips[results.length], base);
      if (difference) results.push(difference);
      yield;
    }
    return results;
  }

  /** A test for the commits that `base` reaches. */
  beneath(base: number): (node: number) => boolean {
    const order = runToEnd(this.orderWith([base]));
    const set = order && this.reachOf(order, [base]);
    return (node) => (set ? set.has(order.rankOf(node)) : this.walksTo(node, base));
  }

  /** A test for those of `tips` that reach `bottom`. */
  above(bottom: number, tips: number[]): (tip: number) => boolean {
    const order = runToEnd(this.orderWith(tips));
    if (!order) return (tip) => this.walksTo(bottom, tip);
    const least = order.rankOf(bottom);
    // What a few tips reach is kept, so a loop over bottoms needs no pass over all that lies above each.
    if (tips.length <= KEPT_SETS) return (tip) => this.reachOf(order, [tip]).has(least);
    const marks = least < 0 ? undefined : order.above(least);
    return (tip) => marks?.[order.rankOf(tip) - least] === 1;
  }

  /** How many more steps walks may take before the order is the cheaper way. */
  private stepsLeft(): number {
    const { table, objects, stepsPainted } = this.commits;
    if (!this.order || this.order.count > 0) return this.order ? 0 : Infinity;
    const known = table.layerCount;
    const steps =
      known > 0 ? known * STEPS_FOR_A_KNOWN_COMMIT : objects.store.packSet().objectCount * STEPS_FOR_AN_OBJECT;
    return Math.max(LEAST_STEPS, steps) - stepsPainted;
  }

  /** Undefined for good where history has a hole or a cycle, which only a walk that comes to it should mind. */
  private *orderWith(tips: number[]): Steps<Order | undefined> {
    for (let index = 0; this.order && index < tips.length; ) {
      const isRanked = this.order.rankOf(tips[index]) >= 0;
      if (!isRanked && !this.order.extend(tips[index])) this.order = undefined;
      if (!isRanked || ++index % TIPS_FOR_A_SWEEP === 0) yield;
    }
    return this.order;
  }

  private reachOf(order: Order, tips: number[]): ReachSet {
    const key = tips.length === 1 ? tips[0] : tips.join();
    return this.sets.get(key) ?? this.sets.keep(key, order.reachOf(tips.map((tip) => order.rankOf(tip))));
  }

  private walksTo(ancestor: number, descendant: number): boolean {
    return runToEnd(isReachable(this.commits, ancestor, [descendant]));
  }

  /** Undefined if the order would be cheaper. */
  private *walkBetween(tip: number, base: number): Steps<Difference | OidexError | undefined> {
    try {
      const difference = yield* differenceByPaint(this.commits, tip, base, this.stepsLeft());
      if (!difference) this.commits.stepsPainted = Infinity;
      return difference;
    } catch (error) {
      return expected(error);
    }
  }
}
