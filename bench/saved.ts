import { readFileSync } from "node:fs";
import { resolve } from "node:path";
import type { JobResult, Results } from "./figures.js";

/**
 * Reads the arguments `<title>=<saved.json>...`, which name what `npm run bench -- --json` saved. Each title is a
 * column, and may be given again to add the jobs of another file, which replace those of the same name.
 */
export function savedColumns(usage: string): Map<string, JobResult[]> {
  const given = process.argv.slice(2).map((argument) => /^([^=]+)=(.+)$/.exec(argument));
  if (given.length === 0 || given.includes(null)) {
    console.error(`usage: ${usage}`);
    process.exit(2);
  }
  const columns = new Map<string, JobResult[]>();
  for (const [, title, file] of given as RegExpExecArray[]) {
    const { jobs }: Results = JSON.parse(readFileSync(resolve(process.env.INIT_CWD ?? ".", file), "utf8"));
    const byName = new Map([...(columns.get(title) ?? []), ...jobs].map((result) => [result.job, result]));
    columns.set(title, [...byName.values()]);
  }
  return columns;
}
