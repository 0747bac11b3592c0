import { CorruptError } from "../../errors.js";
import { kernel } from "../../kernel/host/instance.js";
import { SIZE, TYPE } from "../../kernel/layout.js";
import { baseCache, type Unpacked } from "./base-cache.js";
import { type Rescue, unpackInBuffers } from "./large-objects.js";
import type { Pack } from "./pack.js";

/** The object at an offset. The bytes may lie in the base cache, where they last only until the next call. */
export function unpack(pack: Pack, offset: number, rescue?: Rescue): Unpacked {
  const bytes = baseCache();
  const { calls, numbers } = kernel();
  try {
    const address = calls.unpackObject(pack.address, offset) >>> 0;
    // `| 0` keeps these fields small integers. One double in them would slow every loop that reads a Slice.
    if (address !== 0)
      return { bytes, at: (address - bytes.byteOffset) | 0, size: numbers[SIZE] | 0, type: numbers[TYPE] | 0 };
  } catch (error) {
    if (!(rescue && error instanceof CorruptError)) throw error;
  }
  return unpackInBuffers(pack, offset, rescue);
}
