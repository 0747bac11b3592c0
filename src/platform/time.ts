import { runInNewContext } from "node:vm";
import { MessageChannel } from "node:worker_threads";

/**
 * Clocks and waits that the program which loads oidex cannot stop. Test runners replace or remove the timers, `Date`
 * and `performance`, before or after oidex loads, so no other file uses those.
 */

function isBuiltIn(value: unknown, name: string): boolean {
  const text = typeof value === "function" ? Function.prototype.toString.call(value) : "";
  return text.startsWith(`function ${name}()`) && text.includes("[native code]");
}

/** A new context has a `Date` that nobody has replaced. Making one takes about a millisecond. */
export const RealDate: DateConstructor =
  isBuiltIn(globalThis.Date, "Date") && isBuiltIn(globalThis.Date.now, "now")
    ? globalThis.Date
    : runInNewContext("Date");

/** Milliseconds since 1970. */
export const wallTime: () => number = RealDate.now;

const uptime = process.uptime.bind(process);

/** Milliseconds on a clock that never goes back. */
export function steadyTime(): number {
  return uptime() * 1000;
}

/** A channel serves once, since Node delivers a port's messages one after another without letting anything else run. */
function afterPoll(then: () => void): void {
  const { port1, port2 } = new MessageChannel();
  port1.once("message", () => {
    port1.close();
    then();
  });
  port2.postMessage(undefined);
}

/** Calls back once the event loop has been all the way round, so that timers, immediates and input have each had a turn. */
export function afterTurn(then: () => void): void {
  afterPoll(() => afterPoll(then));
}

/** Resolves after so many milliseconds, unless the process has nothing else to do and ends first. */
export async function idleDelay(milliseconds: number): Promise<void> {
  await Atomics.waitAsync(new Int32Array(new SharedArrayBuffer(4)), 0, 0, milliseconds).value;
}

/** Keeps the process alive until the result is called. */
export function keepAlive(): () => void {
  const { port1 } = new MessageChannel();
  port1.on("message", () => {});
  return () => port1.close();
}
