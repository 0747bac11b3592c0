import { Packr } from "msgpackr/index-no-eval";
import { fromText, toBuffer } from "../../text.js";
import { lastValue, type Option } from "../input/options.js";
import { usageError } from "./messages.js";
import type { Output } from "./output.js";

/** The output formats of our own commands. */

type Format = "text" | "json" | "msgpack";

export function formatOf(options: Option[], usage: string): Format {
  const format = lastValue(options, "--format") ?? "text";
  if (format === "text" || format === "json" || format === "msgpack") return format;
  throw usageError(`--format takes text, json or msgpack, not '${format}'`, usage);
}

/** MessagePack strings must be UTF-8, so text that is not goes as its bytes. */
function withRawBytes(value: unknown): unknown {
  if (typeof value === "string") return /[\udc80-\udcff]/u.test(value) ? toBuffer(fromText(value)) : value;
  if (typeof value !== "object" || value === null) return value;
  if (Array.isArray(value)) return value.map(withRawBytes);
  return Object.fromEntries(
    Object.entries(value).flatMap(([key, field]) => (field === undefined ? [] : [[key, withRawBytes(field)]])),
  );
}

let packer: { pack(value: unknown): Uint8Array } | undefined;

export function writeRecord(out: Output, format: "json" | "msgpack", record: object): void {
  if (format === "json") {
    // JSON lets DEL and the C1 controls through, and a terminal may act on them.
    const spell = (character: string): string => `\\u00${character.charCodeAt(0).toString(16)}`;
    out.line(fromText(JSON.stringify(record).replace(/[\x7f-\x9f]/g, spell)));
    return;
  }
  packer ??= new Packr({
    useRecords: false,
    variableMapSize: true,
  });
  out.data(packer.pack(withRawBytes(record)));
}
