/** Only `objects` and `seed` decide the object ids. The other options decide how the objects are stored. */
export interface GenerateOptions {
  /** The exact number of objects. */
  objects: number;
  /** Packs of equal object count, cut in order of creation. Default: 1. */
  packs?: number;
  /** Run `git multi-pack-index write`, with the git in $REF_GIT or else on PATH. */
  midx?: boolean;
  /** How many of the newest objects are loose. Default: 0. */
  loose?: number;
  /** The exact number of refs. Default: main and the annotated tags. */
  refs?: number;
  /** Default: 1. */
  seed?: number;
}

export class OptionError extends Error {
  readonly code = "BAD_OPTION";
}

const MIN_OBJECTS = 500;
// The index sort has 27 bits for an object's position.
const MAX_OBJECTS = 100_000_000;
const MAX_REFS = 10_000_000;

/** Known before any object is written, so that too small a `refs` is refused at once. */
export function annotatedTagCount(objects: number): number {
  return Math.max(3, Math.floor(objects / 10_000));
}

export function resolveOptions(options: GenerateOptions): Required<GenerateOptions> {
  const objects = within("objects", options.objects, MIN_OBJECTS, MAX_OBJECTS);
  const loose = within("loose", options.loose ?? 0, 0, objects - 1, "at least one object is packed");
  const packs = within("packs", options.packs ?? 1, 1, objects - loose, "no pack is empty");
  const minRefs = annotatedTagCount(objects) + 1;
  const refs = within("refs", options.refs ?? minRefs, minRefs, MAX_REFS, "main and each annotated tag need a ref");
  const seed = within("seed", options.seed ?? 1, 0, 2 ** 32 - 1);
  return { objects, loose, packs, refs, seed, midx: options.midx ?? false };
}

function within(name: string, value: number, min: number, max: number, reason?: string): number {
  if (Number.isInteger(value) && value >= min && value <= max) return value;
  const why = reason === undefined ? "" : ` (${reason})`;
  throw new OptionError(`--${name} must be a whole number from ${min} to ${max}${why}, got ${value}`);
}
