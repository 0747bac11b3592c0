import { createRequire } from "node:module";
import { join, resolve, sep } from "node:path";
import { Pacer } from "../batch/schedule/pacer.js";
import type { Commit } from "../library/reading/types.js";
import { type Age, PageDates } from "./page-dates.js";

/** The time is in milliseconds. */
type ChangeInfo = { timestamp: number; author: string } | null;

/** Docusaurus's `VcsConfig`. */
interface Vcs {
  initialize(params: { siteDir: string }): void;
  getFileCreationInfo(filePath: string): Promise<ChangeInfo>;
  getFileLastUpdateInfo(filePath: string): Promise<ChangeInfo>;
}

let siteDir = ".";
let dates: PageDates | undefined;
/** Questions take turns, so that those which come together share the first one's walk. */
let lastTurn: Promise<unknown> | undefined;

/** The preset that starts git for each page. A strict package manager lets only Docusaurus itself see its utilities. */
function ownVcs(): Vcs {
  const core = createRequire(join(resolve(siteDir), "package.json")).resolve("@docusaurus/core/package.json");
  return createRequire(core)("@docusaurus/utils").getVcsPreset("git-ad-hoc");
}

/** Only a blog asks when its pages were created, so the rest is spared. A translated one is `i18n/<locale>/<plugin>`. */
function depthOfBlog(page: string): number {
  return page.startsWith(resolve(siteDir, "i18n") + sep) ? 3 : 1;
}

async function infoOf(filePath: string, age: Age, method: Exclude<keyof Vcs, "initialize">): Promise<ChangeInfo> {
  const page = resolve(filePath);
  dates ??= new PageDates();
  const steps = dates.commitOf(page, age, resolve(siteDir), age === "created" ? depthOfBlog(page) : 0);
  const run = (): Promise<Commit | null | undefined> => new Pacer(() => {}).run(steps);
  const turn = lastTurn?.then(run, run) ?? run();
  lastTurn = turn;
  const commit = await turn;
  if (commit === undefined) return ownVcs()[method](filePath);
  return commit && { timestamp: commit.committer.time * 1000, author: commit.author.name };
}

/** The value for `future.experimental_vcs` in Docusaurus's configuration. */
export const vcs: Vcs = {
  initialize(params: { siteDir: string }): void {
    siteDir = params.siteDir;
  },
  getFileCreationInfo: (filePath: string): Promise<ChangeInfo> => infoOf(filePath, "created", "getFileCreationInfo"),
  getFileLastUpdateInfo: (filePath: string): Promise<ChangeInfo> =>
    infoOf(filePath, "updated", "getFileLastUpdateInfo"),
};
