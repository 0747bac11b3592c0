/** Up to this length a loop beats the call that a bulk copy makes. */
const SHORT_COPY: usize = 256;

/** Writes whole words, and so up to 15 bytes too far. */
function copy(to: usize, from: usize, length: usize): void {
  if (length > SHORT_COPY) memory.copy(to, from, length);
  else for (let done: usize = 0; done < length; done += 16) v128.store(to + done, v128.load(from + done));
}

/** `applyDelta` of `formats/packs/delta.ts`, which draws the format, for a delta, base and result that all lie here. */
export function applyDelta(delta: usize, length: usize, base: usize, baseSize: u32, result: usize, size: u32): bool {
  const last = delta + length;
  const end = result + size;
  let at = delta;
  let claimed: f64 = 0;
  for (let scale: f64 = 1, more = true; more && at < last; scale *= 128) {
    claimed += ((load<u8>(at) & 127) as f64) * scale;
    more = load<u8>(at++) > 127;
  }
  while (at < last && load<u8>(at++) > 127);
  if (claimed !== (baseSize as f64)) return false;

  let to = result;
  while (at < last) {
    const code: u32 = load<u8>(at++);
    let from = at;
    let count = code;
    if (code < 128) at += code;
    else {
      let offset: u32 = 0;
      count = 0;
      if (code & 1) offset = load<u8>(at++);
      if (code & 2) offset |= (load<u8>(at++) as u32) << 8;
      if (code & 4) offset |= (load<u8>(at++) as u32) << 16;
      if (code & 8) offset |= (load<u8>(at++) as u32) << 24;
      if (code & 16) count = load<u8>(at++);
      if (code & 32) count |= (load<u8>(at++) as u32) << 8;
      if (code & 64) count |= (load<u8>(at++) as u32) << 16;
      if (count === 0) count = 65536;
      if (offset > baseSize || count > baseSize - offset) return false;
      from = base + offset;
    }
    if (code === 0 || at > last || count > ((end - to) as u32)) return false;
    inline.always(copy(to, from, count));
    to += count;
  }
  return to === end;
}
