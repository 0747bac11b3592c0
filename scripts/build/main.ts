import { execFileSync } from "node:child_process";
import { chmodSync, mkdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { dirname, posix } from "node:path";
import { build } from "rolldown";
import { chunkOf } from "./chunks.js";
import { buildKernel } from "./kernel.js";
import { lazyRequires } from "./lazy-requires.js";

/** The library, the command and the worker share their chunks. CommonJS lets a synchronous call load one. */
async function bundle(): Promise<string[]> {
  const { output } = await build({
    input: { index: "./src/index.ts", cli: "./src/cli/main.ts", worker: "./workers/shard.ts" },
    platform: "node",
    external: /^[^./]/,
    preserveEntrySignatures: "allow-extension",
    transform: { define: { "import.meta.url": "__filename" } },
    optimization: { inlineConst: { mode: "all" } },
    plugins: [lazyRequires()],
    output: {
      dir: "dist",
      format: "cjs",
      entryFileNames: "[name].cjs",
      chunkFileNames: "[name].cjs",
      minifyInternalExports: false,
      dynamicImportInCjs: false,
      minify: process.env.OIDEX_PROFILE_BUILD === undefined,
      codeSplitting: { includeDependenciesRecursively: false, groups: [{ name: chunkOf, debugName: "by subject" }] },
      postBanner: ({ name }) => (name === "cli" ? "#!/usr/bin/env node" : ""),
    },
  });
  return output.flatMap((file) => (file.type === "chunk" && file.name === "index" ? file.exports : []));
}

/** All that `index.d.ts` reaches. The declarations of the internals are not shipped. */
function publicDeclarations(folder: string): Set<string> {
  const names = new Set(["index"]);
  for (const name of names) {
    for (const [, path] of readFileSync(`${folder}/${name}.d.ts`, "utf8").matchAll(/"(\.[^"]*)\.js"/g))
      names.add(posix.join(posix.dirname(name), path));
  }
  return names;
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
    for (const name of publicDeclarations(all)) {
      mkdirSync(dirname(`${folder}/${name}`), { recursive: true });
      writeFileSync(`${folder}/${name}.d.ts`, readFileSync(`${all}/${name}.d.ts`));
    }
    writeFileSync(`${folder}/package.json`, `${JSON.stringify({ type })}\n`);
  }
  rmSync(all, { recursive: true });
}

rmSync("dist", { recursive: true, force: true });
buildKernel();
const names = await bundle();
// Both ways of loading give the same classes, and share one pool and one budget.
writeFileSync("dist/index.js", `export { ${names.join(", ")} } from "./index.cjs";\n`);
chmodSync("dist/cli.cjs", 0o755);
writeDeclarations();
