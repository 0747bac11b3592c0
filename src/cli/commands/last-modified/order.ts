import type { ByteString } from "../../../text.js";

const FIRST_BUCKETS = 64;
const GROWTH = 4;
const FULLEST = 0.8;

/** FNV-1, of 32 bits. */
function hashOf(path: ByteString): number {
  let hash = 0x811c9dc5;
  for (let at = 0; at < path.length; at++) hash = Math.imul(hash, 0x01000193) ^ path.charCodeAt(at);
  return hash;
}

/**
 * Git prints the paths of one commit in the order of a hash table: by bucket, and in a bucket the latest to be
 * put there first. This gives each path's place in that order, for paths that were added as they are listed.
 */
export function printingPlaces(paths: ByteString[]): Int32Array {
  const hashes = Int32Array.from(paths, hashOf);
  const order: number[] = [];
  for (let buckets = FIRST_BUCKETS, isFull = true; isFull; buckets *= GROWTH) {
    const room = Math.floor(buckets * FULLEST);
    while (order.length < paths.length && order.length <= room) order.push(order.length);
    order.reverse().sort((a, b) => (hashes[a] & (buckets - 1)) - (hashes[b] & (buckets - 1)));
    isFull = order.length > room;
  }
  const places = new Int32Array(paths.length);
  for (const [place, number] of order.entries()) places[number] = place;
  return places;
}
