import { isUtf8 } from "node:buffer";
import { type ByteString, fromText, isAscii, toBuffer } from "../text.js";

/**
 * macOS may spell an accented letter in a file's name as a letter and a combining accent. With `core.precomposeUnicode`,
 * git there stores the composed spelling, and composes the names that it is given or lists.
 */

/** Gives a name the spelling that the repository stores. */
export type Precompose = (name: ByteString) => ByteString;

export const IS_MACOS: boolean = process.platform === "darwin";

/** Apple's conversion leaves these ranges alone, where Unicode's would replace signs and ideographs by their look-alikes. */
const CONVERTED = /[^\u2000-\u2fff\uf900-\ufaff\u{2f800}-\u{2faff}]+/gu;

function composed(name: ByteString): ByteString {
  if (isAscii(name)) return name;
  const bytes = toBuffer(name);
  return isUtf8(bytes) ? fromText(bytes.toString().replace(CONVERTED, (run) => run.normalize("NFC"))) : name;
}

/** Undefined on other systems, where git ignores the setting. `isOn` is asked once, when a name first depends on it. */
export function precomposer(isOn: () => boolean): Precompose | undefined {
  if (!IS_MACOS) return undefined;
  let applies: boolean | undefined;
  return (name) => {
    const other = composed(name);
    if (other !== name) applies ??= isOn();
    return applies ? other : name;
  };
}
