import { existsSync } from "node:fs";
import { dirname, extname, relative, resolve, sep } from "node:path";
import { expected } from "../errors.js";
import type { Checkout } from "../library/dates/checkout.js";
import { dateFiles } from "../library/dates/job.js";
import type { Survey } from "../library/dates/survey.js";
import type { Commit } from "../library/reading/types.js";
import { openRepository } from "../library/repository.js";
import type { Repository } from "../library/types.js";
import { forwardSlashes, stat } from "../platform/files.js";
import { sameStamp } from "../platform/fresh.js";
import { captureEnvironment } from "../setup/environment.js";
import type { Steps } from "../steps.js";
import { type ByteString, fromText, toText } from "../text.js";

export type Age = "updated" | "created";

/** Pages in more folders than this beside the site share one walk, for the folder above them all. */
const MOST_NEIGHBOURS = 2;

/**
 * Answers a site's generator, which asks about one page at a time. The first question dates a whole folder, and the
 * rest are looked up for as long as the page's repository has the same HEAD and the same depth.
 */
export class PageDates {
  private readonly surveys = new Map<string, Survey>();
  /** By the top of each work tree. They are asked only for HEAD. */
  private readonly repositories = new Map<ByteString, Repository>();
  /** The folders outside the site that pages have been in, by the folder that they share with the site. */
  private readonly neighbours = new Map<string, Set<string>>();

  /**
   * Null if git has no such commit, and undefined if oidex cannot tell. The folder that is dated with the page is the
   * site's `root`, or lies `depth` levels below that.
   */
  *commitOf(page: string, age: Age, root: string, depth = 0): Steps<Commit | null | undefined> {
    if (!existsSync(page)) return undefined;
    const path = forwardSlashes(fromText(page));
    // Finding where a file came from is slow, so it is not done for the images that lie among the pages.
    const options = age === "created" ? { created: true, suffix: fromText(extname(page)) } : {};
    try {
      for (const folder of this.foldersDownTo(page, root, depth)) {
        const key = JSON.stringify([folder, options]);
        let found = this.surveys.get(key)?.find(path) ?? "unseen";
        if (found === "unseen" || (found !== "outside" && found.checkout && this.hasMoved(found.checkout))) {
          const survey = yield* dateFiles([forwardSlashes(fromText(folder))], captureEnvironment(process.env), options);
          this.surveys.set(key, survey);
          found = survey.find(path);
        }
        if (typeof found !== "string") return found.result.status === "error" ? undefined : (found.result[age] ?? null);
      }
    } catch (error) {
      expected(error);
    }
    return undefined;
  }

  /** The first serves, unless the page lies in a repository that an untracked folder hides. */
  private foldersDownTo(page: string, root: string, depth: number): string[] {
    const way = relative(root, dirname(page)).split(sep).filter(Boolean);
    const folders = [root, ...way.map((_, index) => resolve(root, ...way.slice(0, index + 1)))];
    const climbs = way.lastIndexOf("..") + 1;
    let first = depth;
    if (climbs > 0) {
      const neighbours = this.neighbours.get(folders[climbs]) ?? new Set();
      this.neighbours.set(folders[climbs], neighbours.add(way[climbs] ?? ""));
      first = neighbours.size > MOST_NEIGHBOURS ? climbs : climbs + 1;
    }
    return folders.slice(Math.min(first, way.length));
  }

  private hasMoved({ top, head, shallow }: Checkout): boolean {
    if (!sameStamp(shallow.stats, stat(shallow.file))) return true;
    const repository = this.repositories.get(top) ?? openRepository(toText(top));
    this.repositories.set(top, repository);
    const now = repository.lookup("HEAD");
    return (now.status === "found" ? now.oid : undefined) !== head;
  }
}
