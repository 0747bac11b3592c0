import { BLOB, typeCode } from "../../../formats/ids/oid.js";
import { parseInteger } from "../../../setup/environment.js";
import type { ByteString } from "../../../text.js";
import { EXIT_USAGE, Exit, fatal } from "../../output/messages.js";

/** True for an object that is kept. */
export type Filter = (type: number, size: number) => boolean;

/** A string names a kind of filter that git knows but `cat-file` does not take. */
function parseOne(spec: ByteString): Filter | string {
  if (spec === "blob:none") return (type) => type !== BLOB;
  const limit = spec.startsWith("blob:limit=") ? parseInteger(spec.slice("blob:limit=".length)) : undefined;
  if (limit !== undefined && limit >= 0) return (type, size) => type !== BLOB || size < limit;
  if (spec.startsWith("object:type=")) {
    const name = spec.slice("object:type=".length);
    const wanted = typeCode(name);
    if (wanted === 0) throw fatal(`'${name}' for 'object:type=<type>' is not a valid object type`);
    return (type) => type === wanted;
  }
  if (spec === "auto") throw fatal("'auto' filter not supported by this command");
  if (spec === "combine:") throw fatal("expected something after combine:");
  if (spec.startsWith("sparse:path=")) throw fatal("sparse:path filters support has been dropped");
  if (spec.startsWith("tree:") && (parseInteger(spec.slice(5)) ?? -1) < 0) throw fatal("expected 'tree:<depth>'");
  const kind = /^(tree(?=:)|combine(?=:)|sparse:oid(?==))/.exec(spec)?.[0];
  if (!kind) throw fatal(`invalid filter-spec '${spec}'`);
  return kind;
}

export function parseFilter(specs: ByteString[], isBatch: boolean): Filter | undefined {
  const filters = specs.map(parseOne);
  const filter = filters.length > 1 ? "combine" : filters.at(0);
  if (typeof filter === "string") throw new Exit(EXIT_USAGE, `usage: objects filter not supported: '${filter}'\n`);
  if (filter && !isBatch) throw new Exit(EXIT_USAGE, "usage: objects filter only supported in batch mode\n");
  return filter;
}
