import { type Identity, splitPerson } from "../formats/objects/person.js";
import { type ByteString, fromText, lowerAscii, toText, trimEnd } from "../text.js";

/**
 * The lines of gitmailmap(5). A line that starts with `#`, or has no email, says nothing.
 *
 *   Proper Name <commit email>
 *   [Proper Name] <proper email> [Commit Name] <commit email>
 */
const LINE = /^(?!#)([^<]*)<([^>]+)>(?:([^<]*)<([^>]*)>)?/;
/** A line that is not blank, with its key apart if that is a person's. */
const HEADER_LINE = /(?=[^\n\0])((?:author|committer|tagger) )?([^\n\0]*)\n?/y;

/** What stands in for a person. A part that is undefined stays as the commit has it. */
interface Proper {
  name: ByteString | undefined;
  email: ByteString | undefined;
}

function nameIn(text: ByteString | undefined): ByteString | undefined {
  return trimEnd(text ?? "").replace(/^[ \t\r]+/, "") || undefined;
}

/** The names and emails that people go by now. Both are matched without regard to the case of A to Z. */
export class Mailmap {
  /** For each email in lower case, what each name in lower case becomes. The empty name stands for all others. */
  private readonly byEmail = new Map<ByteString, Map<ByteString, Proper>>();

  /** A later line overrides an earlier one. */
  constructor(lines: ByteString[]) {
    for (const line of lines) {
      const [, name, first, commitName, second] = LINE.exec(line) ?? [];
      if (first === undefined) continue;
      const proper = { name: nameIn(name), email: second === undefined ? undefined : first };
      this.add(lowerAscii(second ?? first), lowerAscii(nameIn(commitName) ?? ""), proper);
    }
  }

  /** A person of the library's results, as `%aN` and `%aE` show them. One who does not change is the same object. */
  person(person: Identity): Identity {
    const isNobody = person.email === "" && person.name === "" && person.time === 0;
    const proper = isNobody ? undefined : this.find(fromText(person.name), fromText(person.email));
    if (!proper) return person;
    const { name, email } = proper;
    return { ...person, name: name ? toText(name) : person.name, email: email ? toText(email) : person.email };
  }

  /** A whole commit or tag, as `git cat-file --use-mailmap` shows it. A blank line or a NUL ends the header. */
  rewrite(object: ByteString): ByteString {
    let done = "";
    let from = 0;
    HEADER_LINE.lastIndex = 0;
    for (let line = HEADER_LINE.exec(object); line; line = HEADER_LINE.exec(object)) {
      const [, key, rest] = line;
      const person = key === undefined ? undefined : splitPerson(rest);
      const proper = person && this.find(person.name, person.email);
      if (!proper) continue;
      const start = line.index + key.length;
      done += `${object.slice(from, start)}${proper.name ?? person.name} <${proper.email ?? person.email}>`;
      from = start + person.end;
      // Git overlooks a blank line after one that it has rewritten, and goes on into the message.
      if (object[HEADER_LINE.lastIndex] === "\n") HEADER_LINE.lastIndex++;
    }
    return done + object.slice(from);
  }

  private add(email: ByteString, name: ByteString, proper: Proper): void {
    const byName = this.byEmail.get(email) ?? new Map<ByteString, Proper>();
    // Lines for an email alone add up, so that one may give the name and another the email.
    const known = name === "" ? byName.get(name) : undefined;
    byName.set(name, { name: proper.name ?? known?.name, email: proper.email ?? known?.email });
    this.byEmail.set(email, byName);
  }

  private find(name: ByteString, email: ByteString): Proper | undefined {
    const byName = this.byEmail.get(lowerAscii(email));
    const proper = byName?.get(lowerAscii(name)) ?? byName?.get("");
    return proper?.name || proper?.email ? proper : undefined;
  }
}
