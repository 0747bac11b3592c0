import { createRequire } from "node:module";

/**
 * Loads what has to stay a file of its own: the native addon, piscina and the worker. Bundlers cannot see through
 * this, and so leave them out. In a bundle it throws, and the caller does without.
 */
export function installedRequire(): NodeJS.Require {
  return Reflect.apply(createRequire, undefined, [import.meta.url]);
}

/** The built piscina entry point, found through `imports` in package.json. */
export function workerFile(): string {
  return installedRequire().resolve("#oidex-worker");
}
