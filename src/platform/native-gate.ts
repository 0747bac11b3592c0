/**
 * A thread that is stopped inside koffi aborts the whole process. So each of our workers passes a gate on its way
 * into native code, and whoever is about to stop them shuts it and waits until nobody is inside.
 *
 *   isShut | how many threads are inside
 */
export type Gate = Int32Array;

const IS_SHUT = 0;
const INSIDE = 1;
const LONGEST_WAIT_MS = 5000;

let ownGate: Gate | undefined;
let isInside = false;

export function newGate(): Gate {
  return new Int32Array(new SharedArrayBuffer(8));
}

/** For a worker, before it runs anything native. */
export function obeyGate(gate: Gate): void {
  ownGate = gate;
}

export function isPoolThread(): boolean {
  return ownGate !== undefined;
}

export function shutGate(gate: Gate): void {
  Atomics.store(gate, IS_SHUT, 1);
  for (let inside = Atomics.load(gate, INSIDE); inside > 0; inside = Atomics.load(gate, INSIDE))
    if (Atomics.wait(gate, INSIDE, inside, LONGEST_WAIT_MS) === "timed-out") return;
}

/** On a worker, wraps a native call. One that finds the gate shut sleeps until its thread is stopped. */
export function throughGate<A extends unknown[], R>(call: (...values: A) => R): (...values: A) => R {
  const gate = ownGate;
  if (!gate) return call;
  return (...values) => {
    if (isInside) return call(...values);
    isInside = true;
    Atomics.add(gate, INSIDE, 1);
    try {
      if (Atomics.load(gate, IS_SHUT) === 0) return call(...values);
    } finally {
      isInside = false;
      Atomics.sub(gate, INSIDE, 1);
      Atomics.notify(gate, INSIDE);
    }
    for (;;) Atomics.wait(gate, IS_SHUT, 1);
  };
}
