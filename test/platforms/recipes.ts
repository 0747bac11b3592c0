import { readFileSync } from "node:fs";
import { type Repo, ROOT } from "../harness/sandbox.js";

/** Writes the block of a page of the manual that names this file in a comment, just as it stands there. */
export function writeRecipe(project: Repo, page: string, file: string) {
  const blocks = [...readFileSync(`${ROOT}/docs/${page}`, "utf8").matchAll(/^```\w+\n(.*?)^```/gms)];
  const recipe = blocks.find(([, code]) => code.includes(`// ${file}\n`));
  if (!recipe) throw new Error(`${page} has no recipe for ${file}`);
  project.write(file, recipe[1]);
}
