import { type Handle, servicesOf } from "../calls/handle.js";

const layers = new WeakMap<object, object>();

/** A prototype to put in front of a handle's own. Each of its methods has its options checked, and then makes the call. */
function layerOver(prototype: Record<string, (...args: unknown[]) => unknown>): object {
  const layer = Object.create(prototype) as object;
  for (let above = prototype; above !== Object.prototype; above = Object.getPrototypeOf(above)) {
    for (const call of Object.getOwnPropertyNames(above).filter((name) => name !== "constructor")) {
      const value = function (this: Handle, ...args: unknown[]): unknown {
        // A name is a string or bytes, so any object that is no list can only be options.
        for (const argument of args)
          if (typeof argument === "object" && argument !== null && !(Symbol.iterator in argument))
            servicesOf(this).checkOptions?.(call, argument);
        return prototype[call].apply(this, args);
      };
      Object.defineProperty(layer, call, { value, writable: true, configurable: true });
    }
  }
  return layer;
}

/** Has every call on a handle check its options. A handle that nobody listens to is left as it is, and pays nothing. */
export function watchOptions<T extends Handle>(handle: T): T {
  const prototype = Object.getPrototypeOf(handle);
  if (!layers.has(prototype)) layers.set(prototype, layerOver(prototype));
  return Object.setPrototypeOf(handle, layers.get(prototype) as object);
}
