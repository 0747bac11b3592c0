import { existsSync } from "node:fs";
import { dirname, extname, relative, resolve, sep } from "node:path";
import { expected } from "../errors.js";
import type { Checkout } from "../library/dates/checkout.js";
import { dateFiles } from "../library/dates/job.js";
import type { Survey } from "../library/dates/survey.js";
import type { Commit } from "../library/reading/types.js";
import { openRepository } from "../library/repository.js";
import type { Repository } from "../library/types.js";
import { forwardSlashes } from "../platform/files.js";
import { captureEnvironment } from "../setup/environment.js";
import type { Steps } from "../steps.js";
import { type ByteString, fromText, toText } from "../text.js";

export type Age = "updated" | "created";

/** The folders on the way from `root` down to a page. If the page is elsewhere, they start where the two paths part. */
export function foldersDownTo(page: string, root: string): string[] {
  const way = relative(root, dirname(page)).split(sep).filter(Boolean);
  const climbs = way.lastIndexOf("..") + 1;
  const start = climbs === 0 ? 0 : Math.min(climbs + 1, way.length);
  return Array.from({ length: way.length - start + 1 }, (_, index) => resolve(root, ...way.slice(0, start + index)));
}

/**
 * Answers a site's generator, which asks about one page at a time. The first question dates a whole folder, and the
 * rest are looked up for as long as the page's repository has the same HEAD.
 */
export class PageDates {
  private readonly surveys = new Map<string, Survey>();
  /** By the top of each work tree. They are asked only for HEAD. */
  private readonly repositories = new Map<ByteString, Repository>();

  /**
   * Null if git has no such commit, and undefined if oidex cannot tell. `folders` lead down to the page, and the first
   * whose survey covers it serves.
   */
  *commitOf(page: string, age: Age, folders: string[]): Steps<Commit | null | undefined> {
    if (!existsSync(page)) return undefined;
    const path = forwardSlashes(fromText(page));
    // Finding where a file came from is slow, so it is not done for the images that lie among the pages.
    const options = age === "created" ? { created: true, suffix: fromText(extname(page)) } : {};
    try {
      for (const folder of folders) {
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

  private hasMoved({ top, head }: Checkout): boolean {
    const repository = this.repositories.get(top) ?? openRepository(toText(top));
    this.repositories.set(top, repository);
    const now = repository.lookup("HEAD");
    return (now.status === "found" ? now.oid : undefined) !== head;
  }
}
