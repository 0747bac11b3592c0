/** The numbers of some paths, sorted. A folder's paths have a run of numbers, so one search tells if any is here. */
export type PathSet = Int32Array;

export const NO_PATHS: PathSet = new Int32Array(0);

function lowerBound(set: PathSet, number: number): number {
  let low = 0;
  for (let high = set.length; low < high; ) {
    const middle = (low + high) >> 1;
    if (set[middle] < number) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** Whether the set has a number from `start` up to `end`. */
export function hasAny(set: PathSet, start: number, end: number): boolean {
  const place = lowerBound(set, start);
  return place < set.length && set[place] < end;
}

/** Takes a subset out, in place. Most commits take a few paths from thousands, so the rest move in blocks. */
export function without(set: PathSet, subset: PathSet): PathSet {
  if (subset.length === 0) return set;
  const places = subset.map((number) => lowerBound(set, number));
  for (let index = 0; index < places.length; index++)
    set.copyWithin(
      places[index] - index,
      places[index] + 1,
      index + 1 < places.length ? places[index + 1] : set.length,
    );
  return set.subarray(0, set.length - subset.length);
}

/** For sets with nothing in common. */
export function union(a: PathSet, b: PathSet): PathSet {
  const [large, small] = a.length < b.length ? [b, a] : [a, b];
  const both = new Int32Array(a.length + b.length);
  both.set(large);
  for (let index = small.length - 1, end = large.length; index >= 0; index--) {
    const place = lowerBound(large, small[index]);
    both.copyWithin(place + index + 1, place, end);
    both[place + index] = small[index];
    end = place;
  }
  return both;
}
