import { execFileSync } from "node:child_process";
import { chmodSync, existsSync, mkdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { build, type OutputOptions } from "rolldown";
import { HELP } from "../src/cli/help.js";
import { bytecodeFile, wrapModule } from "../src/platform/compiled.js";

/**
 * Each entry point becomes one file, since Node 20 takes about half a millisecond to load each module.
 * The commands and the worker are CommonJS, which spares each start the 9 ms of Node's ESM loader, and
 * are minified, which halves the time to parse them.
 */
function bundle(input: string, file: string, output: OutputOptions): Promise<unknown> {
  // `createRequire` takes a path as well as a URL, which spares loading the URL parser.
  const transform = output.format === "esm" ? {} : { define: { "import.meta.url": "__filename" } };
  return build({ input, transform, platform: "node", external: /^[^./]/, output: { file, format: "cjs", ...output } });
}

function commandSource(name: string): string {
  return existsSync(`src/cli/commands/${name}.ts`)
    ? `./src/cli/commands/${name}.ts`
    : `./src/cli/commands/${name}/command.ts`;
}

/** All that `index.d.ts` reaches. The declarations of the internals are not shipped. */
const PUBLIC_DECLARATIONS = ["index", "api", "errors", "types", "text", "repository"];

/** In a plain Node process, since V8 takes bytecode only under the flags that it was made with. */
function writeBytecode(file: string): void {
  const spell = (character: string): string => `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`;
  writeFileSync(file, readFileSync(file, "utf8").replace(/[^\x00-\x7f]/g, spell));
  const program = `
    const { setFlagsFromString } = require("node:v8");
    setFlagsFromString("--no-lazy");
    const script = new (require("node:vm").Script)(require("node:fs").readFileSync(0, "utf8"));
    setFlagsFromString("--lazy");
    require("node:fs").writeFileSync(process.argv[1], script.createCachedData());`;
  execFileSync(process.execPath, ["-e", program, bytecodeFile(file)], { input: wrapModule(file), env: {} });
}

function writeDeclarations(): void {
  const all = "dist/all-types";
  execFileSync(process.execPath, ["node_modules/typescript/bin/tsc", "-p", "tsconfig.build.json", "--outDir", all], {
    stdio: "inherit",
  });
  for (const [folder, type] of [
    ["dist/types", "module"],
    ["dist/types-cjs", "commonjs"],
  ]) {
    mkdirSync(folder);
    writeFileSync(`${folder}/package.json`, `${JSON.stringify({ type })}\n`);
    for (const name of PUBLIC_DECLARATIONS)
      writeFileSync(`${folder}/${name}.d.ts`, readFileSync(`${all}/${name}.d.ts`));
  }
  rmSync(all, { recursive: true });
}

rmSync("dist", { recursive: true, force: true });
const minify = process.env.OIDEX_PROFILE_BUILD === undefined;
await Promise.all([
  bundle("./src/index.ts", "dist/index.js", { format: "esm" }),
  bundle("./src/index.ts", "dist/index.cjs", {}),
  bundle("./workers/shard.ts", "dist/worker.cjs", { minify }),
  bundle("./src/cli/main.ts", "dist/cli.cjs", { minify, postBanner: "#!/usr/bin/env node" }),
  ...Object.keys(HELP).map((name) => bundle(commandSource(name), `dist/commands/${name}.cjs`, { minify })),
]);
for (const name of Object.keys(HELP)) writeBytecode(`dist/commands/${name}.cjs`);
chmodSync("dist/cli.cjs", 0o755);
writeDeclarations();
