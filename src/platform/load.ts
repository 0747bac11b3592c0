import { createRequire } from "node:module";

const require = createRequire(import.meta.url);

/** Loads a dependency at the moment it is needed: each costs 1 to 15 ms, which most commands never owe. */
export function load<T>(name: string): T {
  return require(name) as T;
}

/** The built piscina entry point, found through `imports` in package.json. */
export function workerFile(): string {
  return require.resolve("#worker");
}
