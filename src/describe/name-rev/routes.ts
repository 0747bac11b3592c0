import type { Commits } from "../../history/commits.js";
import { grown } from "../../platform/memory/large-memory.js";
import type { Steps } from "../../steps.js";
import type { ByteString } from "../../text.js";
import type { Tip } from "./tips.js";

/** Commits below this get no name, and pass none on. */
export interface Floor {
  by: "date" | "generation";
  least: number;
}

export const NO_FLOOR: Floor = { by: "date", least: 0 };
/** Git allows a commit to be this much older than its ancestor. */
const SKEW_SECONDS = 86_400;

/** How far down git looks to name some commits. */
export function floorFor(commits: Commits, nodes: number[]): Floor {
  const lowest = (value: (node: number) => number): number =>
    nodes.reduce((least, node) => Math.min(least, value(node)), Infinity);
  return nodes.some((node) => commits.hasGeneration(node))
    ? { by: "generation", least: lowest((node) => commits.levelOf(node)) }
    : { by: "date", least: lowest((node) => commits.dateOf(node)) - SKEW_SECONDS };
}

/** A line of first parents. It starts at a tip, or `steps` down another line and then through a later parent. */
export interface Line {
  tip: Tip;
  from: Line | undefined;
  steps: number;
  parent: number;
  /** How many commits its start lies below the tip. */
  depth: number;
  /** All that follows the tip in the name of its start, once that has been asked for. */
  suffix: ByteString | undefined;
}

/** What a `^2` costs, where a step along a line costs 1. A name that ends in a `~` pays this once more. */
const TURN = 65_535;
const TURNS_IN_A_STEP = 256;

/**
 * The way down from a tip to each commit, as `git name-rev` picks it. Each tip in turn goes depth first, and on
 * through every commit for which it has a cheaper way than the one known. No branch takes a commit from a tag.
 * Git's choice between equal ways rests on that order. A way is a line and a count, so no text is made until asked for.
 */
export class Routes {
  hasMetHole = false;
  private readonly lines: Line[] = [];
  /** For each node: its line's number plus one, its steps along that, and the cost of the way to it. */
  private lineOf: Int32Array = new Int32Array(0);
  private steps: Int32Array = new Int32Array(0);
  private costs: Float64Array = new Float64Array(0);
  /** The lines from this one on are not from tags. */
  private firstUntagged = 0;
  private nextTip = 0;
  private readonly stack: number[] = [];
  /** Set if a turn has failed. The pass has then lost its place, for every job that shares it. */
  private fault: { error: unknown } | undefined = undefined;

  /** `onLoad` hears of each parent that is looked at. */
  constructor(
    private readonly commits: Commits,
    private readonly tips: Tip[],
    readonly floor: Floor,
    private readonly onLoad?: (node: number) => void,
  ) {}

  *complete(): Steps<void> {
    while (!this.takeTurns()) yield;
  }

  lineAt(node: number): Line | undefined {
    return node >= 0 && node < this.lineOf.length && this.lineOf[node] > 0
      ? this.lines[this.lineOf[node] - 1]
      : undefined;
  }

  stepsAt(node: number): number {
    return this.steps[node];
  }

  /** What follows the tip in a commit's name. */
  suffixAt(node: number): ByteString {
    const line = this.lineAt(node) as Line;
    const steps = this.steps[node];
    if (steps > 0) return `${suffixOf(line)}~${steps}`;
    return line.from ? suffixOf(line) : line.tip.chain.length > 1 ? "^0" : "";
  }

  /** Returns whether the pass is over. */
  private takeTurns(): boolean {
    const { stack, tips } = this;
    if (this.fault) throw this.fault.error;
    try {
      for (let turn = 0; turn < TURNS_IN_A_STEP; turn++) {
        if (stack.length > 0) this.handDown(stack.pop() as number);
        else if (this.nextTip < tips.length) this.start(tips[this.nextTip++]);
        else return true;
      }
      return false;
    } catch (error) {
      this.fault = { error };
      throw error;
    }
  }

  private start(tip: Tip): void {
    const { node } = tip;
    if (node < 0 || this.isBelowFloor(node) || !this.improves(node, 0, tip.isTag)) return;
    const line = this.addLine({ tip, from: undefined, steps: 0, parent: 0, depth: 0, suffix: "" });
    this.assign(node, line, 0, 0);
  }

  private handDown(node: number): void {
    const { commits, stack } = this;
    // An absent commit is named, and leads nowhere.
    const parents = commits.tryLoad(node, true) ? commits.parentsOf(node) : [];
    const number = this.lineOf[node];
    const steps = this.steps[node];
    const cost = this.costs[node];
    const isTag = number <= this.firstUntagged;
    const height = stack.length;
    for (let index = 0; index < parents.length; index++) {
      const parent = parents[index];
      if (!commits.tryLoad(parent)) this.hasMetHole = true;
      this.onLoad?.(parent);
      if (this.isBelowFloor(parent) || !this.improves(parent, cost + TURN + (index === 0 ? 1 : 0), isTag)) continue;
      if (index === 0) this.assign(parent, number, steps + 1, cost + 1);
      else {
        const from = this.lines[number - 1];
        const line = {
          tip: from.tip,
          from,
          steps,
          parent: index + 1,
          depth: from.depth + steps + 1,
          suffix: undefined,
        };
        this.assign(parent, this.addLine(line), 0, cost + TURN);
      }
    }
    // The first parent is to come off the stack first.
    for (let low = height, high = stack.length - 1; low < high; low++, high--) {
      const first = stack[low];
      stack[low] = stack[high];
      stack[high] = first;
    }
  }

  private isBelowFloor(node: number): boolean {
    const { commits, floor } = this;
    return floor.least > 0 && (floor.by === "date" ? commits.dateOf(node) : commits.levelOf(node)) < floor.least;
  }

  /** `price` is the cost of a way with the extra for a last `~`. */
  private improves(node: number, price: number, isTag: boolean): boolean {
    if (node >= this.lineOf.length) this.grow();
    const line = this.lineOf[node];
    if (line === 0) return true;
    return (isTag || line > this.firstUntagged) && price < this.costs[node] + (this.steps[node] > 0 ? TURN : 0);
  }

  private addLine(line: Line): number {
    const number = this.lines.push(line);
    if (line.tip.isTag) this.firstUntagged = number;
    return number;
  }

  private assign(node: number, line: number, steps: number, cost: number): void {
    this.lineOf[node] = line;
    this.steps[node] = steps;
    this.costs[node] = cost;
    this.stack.push(node);
  }

  private grow(): void {
    const room = Math.max(this.commits.size + 1024, this.lineOf.length * 2);
    this.lineOf = grown(this.lineOf, room);
    this.steps = grown(this.steps, room);
    this.costs = grown(this.costs, room);
  }
}

function suffixOf(line: Line): ByteString {
  if (line.suffix !== undefined) return line.suffix;
  const unspelled: Line[] = [];
  let known = line;
  for (; known.suffix === undefined; known = known.from as Line) unspelled.push(known);
  let { suffix } = known;
  for (const next of unspelled.reverse()) {
    suffix += next.steps > 0 ? `~${next.steps}^${next.parent}` : `^${next.parent}`;
    next.suffix = suffix;
  }
  return suffix;
}
