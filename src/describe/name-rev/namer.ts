import { isNullId } from "../../formats/ids/oid.js";
import type { Commits } from "../../history/commits.js";
import type { Ref } from "../../refs/store.js";
import type { Stores } from "../../revision/stores.js";
import { runToEnd } from "../../steps.js";
import type { ByteString } from "../../text.js";
import { listEveryCommit } from "./listing.js";
import { floorFor, NO_FLOOR, Routes } from "./routes.js";
import { refsFor, type Tip, type TipChoice, Tips, tipSpeller } from "./tips.js";

/** Names objects as one run of `git name-rev` does. One of the `cover` methods comes first. */
export class Namer {
  private readonly commits: Commits;
  private readonly tips: Tips;
  private readonly spell: (tip: Tip) => ByteString;
  private routes: Routes | undefined = undefined;

  constructor(
    private readonly stores: Stores,
    choice: TipChoice,
  ) {
    this.commits = stores.commits();
    this.tips = new Tips(
      this.commits,
      refsFor((prefix) => this.refsUnder(prefix), choice),
      choice,
    );
    this.spell = tipSpeller(stores.refs);
  }

  /** Gets ready to name these commits, or with none given any at all. */
  cover(nodes?: number[]): void {
    const { commits } = this;
    this.routes = new Routes(commits, runToEnd(this.tips.ranked()), nodes ? floorFor(commits, nodes) : NO_FLOOR);
    runToEnd(this.routes.complete());
  }

  /** Gets ready to name any commit, and gives those that `--all` lists. */
  coverAndList(): string[] {
    const { oids, routes } = listEveryCommit(this.commits, this.refsUnder("refs/"), this.tips);
    this.routes = routes;
    return oids;
  }

  /** Reads no object. What is no commit has a name only if a ref holds its very id. */
  nameOf(oid: string): ByteString | undefined {
    const { routes } = this;
    const node = this.commits.table.findOid(oid);
    const line = routes?.lineAt(node);
    if (routes && line) return this.spell(line.tip) + routes.suffixAt(node);
    const tip = this.tips.holding(oid);
    return tip && (tip.node < 0 || tip.chain.length > 1) ? this.spell(tip) : undefined;
  }

  /** Git passes over a broken ref here without a word. */
  private refsUnder(prefix: ByteString): Ref[] {
    return this.stores.refs.list(prefix).filter(({ oid }) => !isNullId(oid));
  }
}
