import { createRequire } from "node:module";
import manifest from "../../package.json" with { type: "json" };

/** From `dist/`, and from this file. */
const WAYS_TO_THE_TOP = ["..", "../.."];

let found: { load: NodeJS.Require; top: string } | undefined;

function isPackage(load: NodeJS.Require, folder: string, name: string, version: string): boolean {
  try {
    const facts: { name?: unknown; version?: unknown } = load(`${folder}/package.json`);
    return facts.name === name && facts.version === version;
  } catch {
    return false;
  }
}

/** Throws in a bundle, from where a name could lead to another program's module or, under Bun, to a download. */
function installation(): NonNullable<typeof found> {
  if (found) return found;
  // Bundlers cannot see through this call, and so leave out what it loads.
  const load: NodeJS.Require = Reflect.apply(createRequire, undefined, [import.meta.url]);
  const top = WAYS_TO_THE_TOP.find((folder) => isPackage(load, folder, manifest.name, manifest.version));
  if (top === undefined) throw new Error("oidex is not running from its own package");
  found = { load, top };
  return found;
}

/** Loads what has to stay a file of its own: the native addon and piscina. In a bundle it throws. */
export function installedRequire(): NodeJS.Require {
  return installation().load;
}

/** The built piscina entry point. In a bundle it throws. */
export function workerFile(): string {
  const { load, top } = installation();
  return load.resolve(`${top}/dist/worker.cjs`);
}
