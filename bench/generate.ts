import { parseArguments, USAGE } from "./generator/arguments.js";
import { OptionError } from "./generator/options.js";
import { generateRepository } from "./generator/repository.js";

try {
  const { dir, options } = parseArguments(process.argv.slice(2));
  const start = performance.now();
  const { head, objects, commits, packs, loose, refs } = generateRepository(dir, options);
  const seconds = ((performance.now() - start) / 1000).toFixed(1);
  console.log(`${dir}: ${objects} objects (${commits} commits, ${loose} loose), ${packs} pack(s), ${refs} refs`);
  console.log(`HEAD is ${head}; took ${seconds} s`);
} catch (error) {
  if (!(error instanceof Error)) throw error;
  console.error(`generate: ${error.message}`);
  if (error instanceof OptionError) console.error(USAGE);
  process.exitCode = error instanceof OptionError ? 2 : 1;
}
