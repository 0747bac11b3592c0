import { resolve } from "node:path";
import { runToEnd } from "../steps.js";
import { type Age, PageDates } from "./page-dates.js";

/** What the plugin uses of Eleventy's configuration. */
interface EleventyConfig {
  directories: { input: string };
  addDateParsing(parse: (this: { page: { inputPath: string } }, value: unknown) => Date | undefined): void;
}

const AGES = new Map<string, Age>([
  ["git last modified", "updated"],
  ["git created", "created"],
]);

/** An Eleventy plugin that answers `date: git Last Modified` and `date: git Created`. */
function oidexDates(eleventyConfig: EleventyConfig): void {
  const dates = new PageDates();
  // Eleventy does not await this callback, and goes its own way with a value for which it returns nothing.
  eleventyConfig.addDateParsing(function (value: unknown): Date | undefined {
    const age = typeof value === "string" ? AGES.get(value.toLowerCase()) : undefined;
    if (!age) return undefined;
    const page = resolve(this.page.inputPath);
    const commit = runToEnd(dates.commitOf(page, age, resolve(eleventyConfig.directories.input)));
    if (commit === undefined) return undefined;
    // Eleventy gives the present time to a page for which git has none.
    return commit?.author.time ? new Date(commit.author.time * 1000) : new Date();
  });
}

export default oidexDates;
