import { checkRoomFor } from "../../platform/memory/address-space.js";

/**
 * An object as runs of bytes, each from the root of its chain or from what deltas have inserted. Applying a delta to
 * such a list costs in proportion to the changes, and not to the object's size.
 */
export interface Runs {
  type: number;
  size: number;
  root: Buffer;
  inserted: Buffer;
  /** Where each run starts in the object, and then the object's size. */
  starts: number[];
  /** Each run's offset in `root`, or the complement of its offset in `inserted`. */
  origins: number[];
}

/** Takes the instructions of a delta: to copy from its base if there is no `piece`, and otherwise to insert from that. */
export type Step = (piece: Buffer | undefined, from: number, to: number) => void;

/** Handling a run costs about as much as copying this many bytes. */
const BYTES_THAT_REPAY_A_RUN = 1024;
const LARGEST_INSERTED_SHARE = 1 / 8;
const NOTHING = Buffer.alloc(0);

export function wholeRuns(type: number, root: Buffer): Runs {
  return { type, size: root.length, root, inserted: NOTHING, starts: [0, root.length], origins: [0] };
}

export function isWhole({ size, root, origins }: Runs): boolean {
  return origins.length === 1 && origins[0] === 0 && size === root.length;
}

/** Gives `step` the parts of the runs that lie in a stretch of the object, with no `piece` for those from the root. */
function visit({ starts, origins, inserted }: Runs, from: number, to: number, step: Step): void {
  let run = 0;
  for (let high = origins.length - 1; run < high; ) {
    const middle = (run + high + 1) >>> 1;
    if (starts[middle] <= from) run = middle;
    else high = middle - 1;
  }
  for (let at = from; at < to; at = starts[++run]) {
    const origin = origins[run];
    const shift = (origin < 0 ? ~origin : origin) - starts[run];
    step(origin < 0 ? inserted : undefined, at + shift, Math.min(to, starts[run + 1]) + shift);
  }
}

/** The bytes that some steps make from `root`, in a buffer of their own. */
function written(root: Buffer, size: number, follow: (step: Step) => void): Buffer {
  checkRoomFor(size, "an object");
  const result = Buffer.allocUnsafeSlow(size);
  let made = 0;
  follow((piece, from, to) => {
    made += (piece ?? root).copy(result, made, from, to);
  });
  return result;
}

/** The caller owns the bytes. */
export function bytesOf(object: Runs): Buffer {
  return written(object.root, object.size, (step) => visit(object, 0, object.size, step));
}

/** Undefined if the object has changed so much that its bytes are cheaper than its runs. */
function composed(base: Runs, size: number, follow: (step: Step) => void): Runs | undefined {
  const [starts, origins, pieces]: [number[], number[], Buffer[]] = [[], [], []];
  let made = 0;
  let insertedBytes = 0;
  /** The origin that would carry on the last run. */
  let next: number | undefined;
  const isCheap = (): boolean =>
    starts.length <= size / BYTES_THAT_REPAY_A_RUN && insertedBytes <= size * LARGEST_INSERTED_SHARE;
  const add: Step = (piece, from, to) => {
    const origin = piece ? ~insertedBytes : from;
    if (origin !== next) {
      starts.push(made);
      origins.push(origin);
    }
    if (piece) {
      pieces.push(piece.subarray(from, to));
      insertedBytes += to - from;
    }
    made += to - from;
    next = piece ? ~insertedBytes : to;
  };
  follow((piece, from, to) => {
    if (!isCheap()) return;
    if (piece) add(piece, from, to);
    else visit(base, from, to, add);
  });
  if (!isCheap()) return undefined;
  starts.push(size);
  return { type: base.type, size, root: base.root, inserted: Buffer.concat(pieces), starts, origins };
}

/** The object of `size` bytes that a delta makes of `base`. `follow` gives its instructions, which have been checked. */
export function patched(base: Runs, size: number, follow: (step: Step) => void): Runs {
  return (
    composed(base, size, follow) ??
    wholeRuns(base.type, written(isWhole(base) ? base.root : bytesOf(base), size, follow))
  );
}
