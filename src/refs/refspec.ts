import { ConfigError } from "../errors.js";
import type { ByteString } from "../text.js";
import { isValidRefName } from "./names.js";

/** `[+]<source>[:<destination>]`, or `^<source>` to leave a ref out. Each side may hold one `*`. */
export interface Refspec {
  source: ByteString;
  destination: ByteString | undefined;
  isNegative: boolean;
}

export function parseRefspec(text: ByteString, direction: "fetch" | "push"): Refspec {
  const isNegative = text.startsWith("^");
  const body = text.replace(/^[+^]/, "");
  const colon = body.lastIndexOf(":");
  const source = (colon < 0 ? body : body.slice(0, colon)).replace(/^@$/, "HEAD");
  const destination = colon < 0 ? undefined : body.slice(colon + 1);
  const isPattern = source.includes("*");
  const isName = (side: ByteString | undefined): boolean => !side || isValidRefName(side.replace("*", "x"));
  const sidesAgree =
    destination === undefined
      ? !isPattern || isNegative || direction === "push"
      : !isNegative && destination.includes("*") === isPattern;
  // What is pushed may be any revision, so only a pattern has to look like a ref.
  if (!sidesAgree || !isName(destination) || !(isName(source) || (direction === "push" && !isPattern))) {
    throw new ConfigError(`invalid refspec '${text}'`);
  }
  return { source, destination, isNegative };
}

/** What the `*` stands for: empty where there is none, and undefined if the name does not match. */
function matchOf(pattern: ByteString, name: ByteString): ByteString | undefined {
  const [before, after] = pattern.split("*");
  if (after === undefined) return pattern === name ? "" : undefined;
  const fits = name.length >= before.length + after.length && name.startsWith(before) && name.endsWith(after);
  return fits ? name.slice(before.length, name.length - after.length) : undefined;
}

/** Where the first matching refspec sends a ref. */
export function mapThrough(refspecs: Refspec[], name: ByteString): ByteString | undefined {
  const positive = refspecs.filter((refspec) => !refspec.isNegative);
  // Git holds negative refspecs against the sources that would lead to this name, not against the name.
  const origins = positive.flatMap(({ source, destination }) => {
    if (!source.includes("*")) return source === name || (source === "" && destination === "") ? [name] : [];
    const middle = matchOf(destination ?? source, name);
    return middle === undefined ? [] : [source.split("*").join(middle)];
  });
  const isLeftOut = refspecs.some(
    ({ isNegative, source }) => isNegative && origins.some((origin) => matchOf(source, origin) !== undefined),
  );
  if (isLeftOut) return undefined;
  for (const { source, destination } of positive) {
    const middle = matchOf(source, name);
    if (destination !== undefined && middle !== undefined) return destination.split("*").join(middle);
  }
  return undefined;
}
