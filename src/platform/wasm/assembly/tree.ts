/** A bit for each NUL among the 32 bytes at `at`. */
function nulMarks(at: usize): i32 {
  const nuls = i8x16.splat(0);
  return i8x16.bitmask(i8x16.eq(v128.load(at), nuls)) | (i8x16.bitmask(i8x16.eq(v128.load(at, 16), nuls)) << 16);
}

/** `SameEntries` of `formats/objects/tree-pair.ts`, for two trees that lie here. It reads up to 32 bytes too far. */
export function sameEntries(a: usize, aLength: usize, b: usize, bLength: usize, idBytes: usize): usize {
  const length = min(aLength, bLength);
  let same: usize = 0;
  for (; same < length; same += 16) {
    const marks = i8x16.bitmask(i8x16.ne(v128.load(a + same), v128.load(b + same)));
    if (marks === 0) continue;
    same += ctz(marks);
    break;
  }
  same = min(same, length);
  if (same === aLength && same === bLength) return same;

  let whole: usize = 0;
  for (let at: usize = 0; at < same; ) {
    const marks = inline.always(nulMarks(a + at));
    if (marks === 0) at += 32;
    else {
      at += (ctz(marks) as usize) + 1 + idBytes;
      if (at <= same) whole = at;
    }
  }
  return whole;
}
