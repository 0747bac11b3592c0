import { MissingError } from "../../../errors.js";
import type { Commits } from "../../../history/commits.js";
import { failOnAbsentTree, ObjectWalk, oidsIn, pathAt } from "../../../history/walk/objects.js";
import type { Walk } from "../../../history/walk/walk.js";
import { COMMIT, TREE } from "../../../kernel/layout.js";
import { LISTED_TYPE, LISTED_WIDTH, NOT_PACKED } from "../../../kernel/reachable/layout.js";
import type { NamedObject } from "../../../revision/range.js";
import type { Steps } from "../../../steps.js";
import { runToEnd } from "../../../steps.js";
import type { ByteString } from "../../../text.js";
import { fatal, report } from "../../output/messages.js";
import type { Output } from "../../output/output.js";
import type { MissingObjects } from "./missing.js";
import type { Request } from "./request.js";

/** Objects are printed once this many have been listed. */
const ROWS_AT_ONCE = 2048;

/** The trees, blobs and tags of `rev-list --objects`. */
export class ObjectPrinter {
  private readonly objects: ObjectWalk;
  private readonly named: NamedObject[];
  /** The commits whose trees are still to be walked. */
  private readonly waiting: number[] = [];
  private count = 0;

  /** With no `out`, objects are only counted. */
  constructor(
    private readonly request: Request,
    private readonly commits: Commits,
    walk: Walk,
    private readonly missing: MissingObjects | undefined,
    private readonly out: Output | undefined,
  ) {
    const onAbsentTree = (oid: string): void => (missing ? missing.note(oid) : failOnAbsentTree(oid));
    this.objects = new ObjectWalk(commits, { onAbsentTree, looksForBlobs: true, report });
    this.named = request.named;
    for (const { oid, type } of this.named) this.objects.declare(oid, type);
    for (const { node } of request.tips) this.declare(node);
    for (const { oid, type, isExcluded } of this.named) if (isExcluded) runToEnd(this.objects.add(oid, type, "", true));
    for (const edge of runToEnd(walk.edges())) runToEnd(this.objects.addTreeOf(edge, "excluded"));
  }

  /** Git learns the type of a commit's tree when it parses the commit, which it does for a tip or as the parent of another. */
  declareParents(node: number): void {
    for (const parent of this.commits.isLoaded(node) ? this.commits.parentsOf(node) : []) this.declare(parent, node);
  }

  /** For a commit that has just been printed. */
  addCommit(node: number): void {
    if (this.commits.isLoaded(node)) this.waiting.push(node);
    if (this.request.flags.has("--in-commit-order")) this.finish();
  }

  /** Prints the objects that wait, and returns how many there have been in all. */
  finish(): number {
    try {
      for (const { oid, type, name } of this.named.splice(0)) this.printWhile(this.objects.add(oid, type, name));
      const runs = this.objects.runsOf(Int32Array.from(this.waiting.splice(0)));
      for (let run = runToEnd(runs.next()); run.length > 0; run = runToEnd(runs.next()))
        for (const node of run) this.printWhile(this.objects.addTreeOf(node));
    } finally {
      this.print();
    }
    return this.count;
  }

  private declare(node: number, child?: number): void {
    const { commits, objects } = this;
    if (!commits.isLoaded(node)) return;
    const [oid, tree] = [commits.oidOf(node), commits.treeOf(node)];
    objects.declare(oid, COMMIT);
    if (objects.declare(tree, TREE)) return;
    report("error", `bad tree pointer ${tree} in commit ${oid}`);
    throw fatal(
      child === undefined ? `bad object ${oid}` : `Failed to traverse parents of commit ${commits.oidOf(child)}`,
    );
  }

  private printWhile(steps: Steps<void>): void {
    for (const _ of steps) this.print();
    if (this.objects.count >= ROWS_AT_ONCE) this.print();
  }

  private print(): void {
    const { commits, missing, out } = this;
    const [usesNul, isNamed] = [this.request.flags.has("-z"), !this.request.flags.has("--no-object-names")];
    const listing = this.objects.take();
    let text = "";
    try {
      for (const [row, oid] of oidsIn(listing).entries()) {
        if (listing.cells[row * LISTED_WIDTH + LISTED_TYPE] & NOT_PACKED && !commits.objects.store.has(oid)) {
          if (!missing) throw new MissingError(oid, `missing blob object '${oid}'`);
          missing.note(oid);
          continue;
        }
        this.count++;
        text += lineOf(oid, isNamed ? pathAt(listing, row) : undefined, usesNul);
      }
    } finally {
      out?.text(text);
    }
  }
}

function lineOf(oid: string, path: ByteString | undefined, usesNul: boolean): ByteString {
  if (usesNul) return path ? `${oid}\0path=${path}\0` : `${oid}\0`;
  if (path === undefined) return `${oid}\n`;
  return `${oid} ${path.includes("\n") ? path.slice(0, path.indexOf("\n")) : path}\n`;
}
