import type { Repository } from "oidex";
import type { EsGit } from "../drivers/es-git.js";
import type { SimpleGit } from "../drivers/simple-git.js";
import type { Program } from "./program.js";

/** What a job draws its names from. */
interface Source {
  git: Program;
  /** How many names a bulk job should have. */
  count: number;
  /** Both take a seeded sample, the first of all objects. */
  ids(most: number): string[];
  pick(items: string[], most: number): string[];
}

/** A job as a Node program has it: done by the quickest way of asking git, through the library, and by each peer that can. */
export interface LibraryJob {
  /** `#` stands for the number of names. */
  question: string;
  /** Whether the saved commit table or the cached types and sizes could speed it up. */
  gainsFromCache?: true;
  /** It is over in milliseconds, so it gets more runs, and none on one thread. */
  isBrief?: true;
  names(source: Source): string[];
  byGit(git: Program, names: string[]): string[];
  byLibrary(repo: Repository, names: string[]): string[] | Promise<string[]>;
  byLibgit2?(driver: Program, names: string[]): string[];
  /** `digits` is the length of git's abbreviations. */
  byEsGit?(repo: EsGit, names: string[], digits: number): string[];
  bySimpleGit?(repo: SimpleGit, names: string[]): string[];
}

export const newest = (git: Program, count: number): string[] => git.lines(["rev-list", `-${count}`, "HEAD"]);
export const refsOf = (git: Program, ...folders: string[]): string[] =>
  git.lines(["for-each-ref", "--format=%(refname)", ...folders]);
export const filesOf = (git: Program): string[] =>
  git.lines(["ls-tree", "-r", "HEAD"]).flatMap((line) => /^\d+ blob \w+\t([^"].*)/.exec(line)?.[1] ?? []);
