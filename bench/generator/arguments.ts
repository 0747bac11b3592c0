import { type GenerateOptions, OptionError } from "./options.js";

export const USAGE =
  "usage: npm run generate -- <dir> --objects=N [--packs=N] [--midx] [--loose=N] [--refs=N] [--seed=N]";

const NUMERIC_OPTIONS = ["objects", "packs", "loose", "refs", "seed"] as const;

/** Checks syntax only: ranges belong to `resolveOptions`, which callers of the library go through too. */
export function parseArguments(args: readonly string[]): { dir: string; options: GenerateOptions } {
  const dirs: string[] = [];
  const options: Partial<GenerateOptions> = {};
  for (const arg of args) {
    if (arg === "--midx") options.midx = true;
    else if (!arg.startsWith("-")) dirs.push(arg);
    else {
      const name = NUMERIC_OPTIONS.find((known) => arg.split("=")[0] === `--${known}`);
      if (name === undefined) throw new OptionError(`unknown option '${arg}'`);
      const value = arg.slice(`--${name}=`.length);
      if (!/^\d+$/.test(value)) throw new OptionError(`expected --${name}=<whole number>, got '${arg}'`);
      options[name] = Number(value);
    }
  }
  if (dirs.length !== 1 || dirs[0] === "") throw new OptionError("expected exactly one directory");
  if (options.objects === undefined) throw new OptionError("--objects is required");
  return { dir: dirs[0], options: { ...options, objects: options.objects } };
}
