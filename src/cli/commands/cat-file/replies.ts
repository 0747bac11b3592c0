import type { StoredHeader } from "../../../batch/contents/wanted.js";
import { MODE_GITLINK } from "../../../formats/objects/tree.js";
import { mailmapAtHand } from "../../../mailmap/sources.js";
import { evaluate, evaluateThroughLinks } from "../../../revision/evaluate.js";
import type { Session } from "../../../session.js";
import type { ByteString } from "../../../text.js";
import type { Filter } from "./filter.js";
import { type Facts, formatLine, type Piece, usesAtom } from "./format.js";
import { mappedText, namesPeople } from "./people.js";

export interface BatchOptions {
  pieces: Piece[];
  outputTerminator: "\n" | "\0";
  followsLinks: boolean;
  filter: Filter | undefined;
  /** Every object, as stored: no names, and no replace refs. */
  isAllObjects: boolean;
  /** The command `mailmap` changes this between two runs of a batch. */
  usesMailmap: boolean;
}

interface Reply {
  line: ByteString;
  /** Set if contents may follow. Those that the mailmap has rewritten are part of the line instead. */
  object?: StoredHeader;
}

const TRUSTING = { trustsFullIds: true };

/** Whether every line takes its object's type or size. */
export function needsInfo({ filter, pieces }: BatchOptions): boolean {
  return filter !== undefined || usesAtom(pieces, "objecttype", "objectsize");
}

/** What a batch says to one name. The engine's rows are the fast form of this. */
export class Replies {
  private readonly needsInfo: boolean;

  constructor(
    private readonly options: BatchOptions,
    private readonly stores: Session,
  ) {
    this.needsInfo = needsInfo(options);
  }

  to(name: ByteString, rest: ByteString, hasContents: boolean): Reply {
    const { followsLinks, filter, pieces, outputTerminator: end } = this.options;
    const outcome = (followsLinks ? evaluateThroughLinks : evaluate)(this.stores, name, TRUSTING);
    if (outcome.status === "missing" || outcome.status === "ambiguous")
      return { line: `${name} ${outcome.status}${end}` };
    if (outcome.status !== "found") {
      const text = outcome.status === "symlink" ? outcome.target : name;
      return { line: `${outcome.status} ${text.length}${end}${text}${end}` };
    }
    // Git gives the top of a tree no mode.
    const mode = "path" in outcome && outcome.path === "" ? undefined : outcome.mode;
    const facts = this.factsOf(outcome.oid, mode, rest, hasContents || this.needsInfo);
    if (!facts) return { line: mode === MODE_GITLINK ? `${outcome.oid} submodule${end}` : `${name} missing${end}` };
    if (filter && !filter(facts.type, facts.size)) return this.excluded(name);
    const { storedOid: oid, type, size } = facts;
    const { store } = this.stores.objects;
    if (!this.options.usesMailmap || !namesPeople(type))
      return { line: formatLine(pieces, facts, store), object: { oid, type, size } };
    const text = mappedText(store, oid, mailmapAtHand(this.stores));
    return { line: formatLine(pieces, { ...facts, size: text.length }, store) + (hasContents ? text + end : "") };
  }

  excluded(name: ByteString): Reply {
    return { line: this.options.isAllObjects ? "" : `${name} excluded${this.options.outputTerminator}` };
  }

  private factsOf(oid: string, mode: number | undefined, rest: ByteString, withInfo: boolean): Facts | undefined {
    const { objects } = this.stores;
    const { isAllObjects } = this.options;
    const storedOid = isAllObjects ? oid : objects.replaced(oid);
    if (!withInfo) return objects.store.has(storedOid) ? { oid, storedOid, type: 0, size: 0, mode, rest } : undefined;
    const header = isAllObjects ? objects.storedHeader(oid) : objects.header(oid);
    return header && { oid, storedOid, type: header.type, size: header.size, mode, rest };
  }
}
