import { refsNamed } from "../../../revision/branch-name.js";
import { quoteShell } from "../../../syntax/quoting.js";
import type { ByteString } from "../../../text.js";
import type { Context } from "../../context.js";
import { report } from "../../output/messages.js";

/** The flags that git counts as meant for `rev-list`. */
const REV_LIST_FLAG =
  /^(-\d|--(branches|remotes|tags|glob|(max|min)-(age|parents)|max-count)=|--(all|bisect|dense|branches|header|ignore-missing|no-merges|no-(min|max)-parents|objects|objects-edge|parents|pretty|remotes|sparse|tags|(topo|date)-order|unpacked)$)/;

/** What `rev-parse` prints for each kind of argument, under the options seen so far. */
export class Printer {
  showsRevisions = true;
  showsOthers = true;
  showsFlags = true;
  showsPaths = true;
  isNegated = false;
  isQuoted = false;
  /** `full` and `shortRefs` print a ref's name, and nothing for what is no ref. */
  names: "none" | "as written" | "full" = "none";
  shortRefs: "strict" | "loose" | undefined;
  /** Set by `--short`. A length of undefined is the default one. */
  abbreviation: { length: number | undefined } | undefined;
  /** From `--default`: shown if no revision has been by the first path, or by the end. */
  fallback: ByteString | undefined;

  constructor(private readonly context: Context) {}

  item(text: ByteString): void {
    this.context.out.text(this.isQuoted ? `${quoteShell(text)} ` : `${text}\n`);
  }

  revision(oid: string, name: ByteString | undefined, isExcluded = false): void {
    if (!this.showsRevisions) return;
    this.fallback = undefined;
    const text = this.spell(oid, name);
    if (text === undefined) return;
    if (isExcluded !== this.isNegated) this.context.out.text("^");
    this.item(text);
  }

  /** True if it was shown. */
  flag(flag: ByteString): boolean {
    const isShown = this.showsFlags && (REV_LIST_FLAG.test(flag) ? this.showsRevisions : this.showsOthers);
    if (isShown) this.item(flag);
    return isShown;
  }

  revListFlags(...flags: ByteString[]): void {
    if (this.showsFlags && this.showsRevisions) for (const flag of flags) this.item(flag);
  }

  private spell(oid: string, name: ByteString | undefined): ByteString | undefined {
    const { session } = this.context;
    if (name === undefined || (this.names === "none" && !this.shortRefs)) {
      return this.abbreviation ? session.shortIds.abbreviate(oid, this.abbreviation.length) : oid;
    }
    if (this.names === "as written" && !this.shortRefs) return name;
    const found = refsNamed(session, name);
    if (found.length > 1) report("error", `refname '${name}' is ambiguous`);
    if (found.length !== 1) return undefined;
    return this.shortRefs ? session.refs.shorten(found[0].name, this.shortRefs === "strict") : found[0].name;
  }
}
