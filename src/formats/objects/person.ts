import { detached, trimEnd } from "../../text.js";

export interface Identity {
  name: string;
  email: string;
  time: number;
  offset: number;
}

const NOBODY: Identity = { name: "", email: "", time: 0, offset: 0 };
const WHEN = /^[ \t\r]*(\d+)[ \t\r]*([+-]\d+)/;

/**
 * `<name> <<email>> <seconds> <zone>`, as leniently as git reads it. The email ends at the first `>` and the date
 * follows the last. With no email there is nobody, and a date that is negative, too large or has no zone is 0.
 */
export function parsePerson(line: string): Identity {
  const open = line.indexOf("<");
  const close = open < 0 ? -1 : line.indexOf(">", open);
  if (close < 0) return { ...NOBODY };
  const when = WHEN.exec(line.slice(line.lastIndexOf(">") + 1));
  const time = when ? Number(when[1]) : 0;
  const zone = when && time < 2 ** 63 && Math.abs(Number(when[2])) < 2 ** 31 ? Number(when[2]) : 0;
  return {
    name: detached(trimEnd(line.slice(0, open))),
    email: detached(line.slice(open + 1, close)),
    time: time < 2 ** 63 ? time : 0,
    offset: Math.trunc(zone / 100) * 60 + (zone % 100) || 0,
  };
}
