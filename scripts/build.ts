import { execFileSync } from "node:child_process";
import { chmodSync, mkdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { type BuildOptions, build } from "esbuild";

/** Each entry point is one file, since Node 20 takes about half a millisecond to load each module. */
const COMMON: BuildOptions = {
  bundle: true,
  platform: "node",
  target: "node20",
  packages: "external",
  logLevel: "warning",
};

/** The command and the workers are CommonJS, which spares each start the 9 ms of Node's ESM loader. */
const COMMONJS: BuildOptions = { ...COMMON, format: "cjs", define: { "import.meta.url": "__filename" } };

/** All that `index.d.ts` reaches. The declarations of the internals are not shipped. */
const PUBLIC_DECLARATIONS = ["index", "api", "errors", "types", "text", "repository"];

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
await Promise.all([
  build({ ...COMMON, format: "esm", entryPoints: ["src/index.ts"], outfile: "dist/index.js" }),
  build({ ...COMMONJS, entryPoints: ["src/index.ts"], outfile: "dist/index.cjs" }),
  build({ ...COMMONJS, entryPoints: ["workers/shard.ts"], outfile: "dist/worker.cjs" }),
  build({
    ...COMMONJS,
    entryPoints: ["src/cli/main.ts"],
    outfile: "dist/cli.cjs",
    banner: { js: "#!/usr/bin/env node" },
  }),
]);
chmodSync("dist/cli.cjs", 0o755);
writeDeclarations();
