import type { Report } from "../errors.js";
import { toText } from "../text.js";
import { kindOf } from "./arguments.js";
import { unknownOption } from "./unknown-options.js";

type Listener = (message: string) => void;

const listeners = new WeakMap<object, Listener | undefined>();

/**
 * Gathers the warnings of a repository and its snapshots for `onWarning`. Only what the caller holds keeps that
 * callback alive: its scope often has the repository in it, which could otherwise never be collected.
 */
export class Warnings {
  private readonly listener: WeakRef<Listener>;
  private readonly pending: string[] = [];
  private readonly said = new Set<string>();

  constructor(listener: Listener) {
    this.listener = new WeakRef(listener);
  }

  readonly report: Report = (level, message) => {
    if (level === "warning" || level === "error") this.pending.push(toText(message));
  };

  /** For a mistake in a call, which a loop would repeat. */
  sayOnce(message: string): void {
    if (this.said.size < this.said.add(message).size) this.pending.push(message);
  }

  /** Warns of options that are no object, and of each key that is not in the call's table. A key with no value asks nothing. */
  checkKeys(call: string, given: unknown, table: object): void {
    if (kindOf(given) !== "an object") {
      this.sayOnce(`${call} takes its options as an object, and ignores ${kindOf(given)}`);
      return;
    }
    for (const key in given as object)
      if (!Object.hasOwn(table, key) && Reflect.get(given as object, key) !== undefined)
        this.sayOnce(unknownOption(call, key, Object.keys(table)));
  }

  keepListenerWith(handle: object): void {
    listeners.set(handle, this.listener.deref());
  }

  /** The user's callback may call back in, so this never runs in the middle of a request. */
  deliver(): void {
    if (this.pending.length > 0) for (const message of this.pending.splice(0)) this.listener.deref()?.(message);
  }
}
