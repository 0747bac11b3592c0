import { isUtf8 } from "node:buffer";
import { RE2JS, RE2JSException } from "re2js";
import { UnsupportedError } from "../../errors.js";
import { type Pattern, parsePattern } from "./parse.js";
import { type Encoding, frame, translate } from "./translate.js";

type Matcher = (message: string) => boolean;

const METACHARACTER = /[\\^$.[|(*+?{]/;
const NON_ASCII = /[\x80-\xff]/;
const WORD_ANCHOR = /\\[bB<>]/;

/**
 * Compiles the POSIX extended regular expression of `:/<regex>` and `^{/<regex>}` as glibc does, or returns
 * undefined where git refuses it. The source and the messages are byte strings. They are matched as characters when
 * both are UTF-8, and as bytes otherwise. Matching takes time linear in the message. A range goes by code point,
 * where git's depends on the locale's collation.
 *
 * @throws UnsupportedError for back-references, and for a pattern too large for the engine.
 */
export function compilePattern(source: string): Matcher | undefined {
  if (!METACHARACTER.test(source)) return (message) => message.includes(source);
  const decoded = decode(source);
  const pattern = parsePattern(decoded ?? source);
  if (!pattern) return undefined;
  if (decoded === undefined) return compile(pattern, "bytes");

  // An ASCII pattern means the same in bytes on an ASCII message, and its classes are far cheaper to build.
  const onAscii = compile(pattern, decoded === source ? "bytes" : "characters");
  const encoding = WORD_ANCHOR.test(source) ? "framed" : "characters";
  let onCharacters: Matcher | undefined;
  let onBytes = decoded === source ? onAscii : undefined;
  return (message) => {
    if (!NON_ASCII.test(message)) return onAscii(message);
    const characters = decode(message);
    if (characters !== undefined) {
      onCharacters ??= compile(pattern, encoding);
      return onCharacters(characters);
    }
    if (!onBytes) {
      const bytewise = parsePattern(source);
      onBytes = bytewise ? compile(bytewise, "bytes") : () => false;
    }
    return onBytes(message);
  };
}

function decode(text: string): string | undefined {
  const bytes = Buffer.from(text, "latin1");
  return isUtf8(bytes) ? bytes.toString() : undefined;
}

function compile(pattern: Pattern, encoding: Encoding): Matcher {
  try {
    const expression = RE2JS.compile(translate(pattern, encoding), RE2JS.DOTALL | RE2JS.LOOKBEHINDS);
    return (message) => expression.test(encoding === "framed" ? frame(message) : message);
  } catch (error) {
    if (error instanceof RE2JSException) throw new UnsupportedError("a pattern this large or with this many repeats");
    throw error;
  }
}
