import { isUtf8 } from "node:buffer";
import { bodyOf, subjectOf } from "../formats/objects/message.js";
import { type Identity, parsePerson } from "../formats/objects/person.js";
import {
  LOG_AUTHOR,
  LOG_BYTES,
  LOG_COMMITTER,
  LOG_DIGITS,
  LOG_IDS_AT,
  LOG_MESSAGE,
  LOG_MESSAGE_END,
  LOG_NODES,
  LOG_PARENTS,
  LOG_ROWS,
  LOG_SUBJECT_END,
  LOG_WIDTH,
  PERSON_END,
  PERSON_OFFSET,
  PERSON_SLOT,
  PERSON_SLOT_BITS,
  PERSON_START,
  PERSON_TIME,
} from "../kernel/commits/layout.js";
import { lastingBlock } from "../kernel/host/heap.js";
import { withPacks } from "../objects/packed.js";
import { detached, toText } from "../text.js";
import type { Commits } from "./commits.js";

/** Makes results of the pages that `kernel/commits/log.ts` writes. */

export interface ParsedCommit {
  oid: string;
  tree: string;
  parents: string[];
  author: Identity;
  committer: Identity;
  subject: string;
  body: string;
  message: string;
}

/** The name and email in each of the kernel's slots for people. */
const people: Identity[] = new Array(2 ** PERSON_SLOT_BITS);
const pageBlock = lastingBlock(LOG_BYTES);
let page: { rows: Int32Array; bytes: Buffer } | undefined;

function textOf(bytes: Buffer, start: number, end: number): string {
  const text = bytes.toString(undefined, start, end);
  if (!text.includes("\ufffd") || isUtf8(bytes.subarray(start, end))) return text;
  return toText(bytes.toString("latin1", start, end));
}

function personAt(rows: Int32Array, bytes: Buffer, at: number): Identity {
  if (rows[at + PERSON_START] !== 0)
    people[rows[at + PERSON_SLOT]] = parsePerson(textOf(bytes, rows[at + PERSON_START], rows[at + PERSON_END]));
  const { name, email } = people[rows[at + PERSON_SLOT]];
  return { name, email, time: rows[at + PERSON_TIME] >>> 0, offset: rows[at + PERSON_OFFSET] };
}

function takeRows(rows: Int32Array, bytes: Buffer, digits: number): ParsedCommit[] {
  const results: ParsedCommit[] = [];
  const count = rows[LOG_ROWS];
  if (count === 0) return results;
  const ids = bytes.toString("latin1", LOG_IDS_AT, LOG_IDS_AT + rows[LOG_DIGITS]);
  for (let at = 0, from = 0, end = count * LOG_WIDTH; at < end; at += LOG_WIDTH) {
    const oid = ids.slice(from, from + digits);
    const tree = ids.slice(from + digits, from + digits * 2);
    const parents = new Array<string>(rows[at + LOG_PARENTS]);
    from += digits * 2;
    for (let index = 0; index < parents.length; index++, from += digits)
      parents[index] = ids.slice(from, from + digits);
    const start = rows[at + LOG_MESSAGE];
    const subjectEnd = rows[at + LOG_SUBJECT_END];
    const message = textOf(bytes, start, rows[at + LOG_MESSAGE_END]);
    const subject = subjectEnd === 0 ? detached(subjectOf(message)) : textOf(bytes, start, subjectEnd);
    results.push({
      oid,
      tree,
      parents,
      author: personAt(rows, bytes, at + LOG_AUTHOR),
      committer: personAt(rows, bytes, at + LOG_COMMITTER),
      subject,
      body: subjectEnd === 0 ? bodyOf(message) : bodyOf(message, subject.length),
      message,
    });
  }
  return results;
}

/** The first of up to LOG_PAGE loaded commits, for as long as they are ordinary and packed, and their text is under a MiB. */
export function readPackedPage({ objects, table }: Commits, nodes: Int32Array): ParsedCommit[] {
  const block = pageBlock();
  page ??= { rows: block.column(Int32Array, 0, LOG_IDS_AT / 4), bytes: block.bytes() };
  const { rows, bytes } = page;
  rows.set(nodes, LOG_NODES);
  rows[LOG_ROWS] = 0;
  withPacks(objects, (tables) => {
    // The rows that come before a damaged commit are kept, and the rule words what is wrong with that one.
    if (tables !== 0) table.calls.writeLog(table.address, tables, block.address, nodes.length);
    return 0;
  });
  return takeRows(rows, bytes, objects.hash.digits);
}
