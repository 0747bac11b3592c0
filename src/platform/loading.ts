import { closeSync, openSync } from "node:fs";
import { IoError, OidexError } from "../errors.js";
import { errnoOf, lacksDescriptors } from "./files.js";

/** Node takes a `package.json` that it could not open to be absent, and remembers that for as long as the thread lasts. */
function requireDescriptor(): void {
  try {
    closeSync(openSync("/", "r"));
  } catch (error) {
    if (lacksDescriptors(error)) throw error;
  }
}

/**
 * Runs `load`, which requires the module `name`. If the system refuses, that is an IoError, and a later try may succeed.
 * The build also sends every lazy import through here.
 */
export function loadModule<T>(name: string, load: () => T): T {
  try {
    if (!name.startsWith(".")) requireDescriptor();
    return load();
  } catch (error) {
    throw error instanceof OidexError || !errnoOf(error) ? error : new IoError("unable to load", name, error);
  }
}
