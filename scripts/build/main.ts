import { execFileSync } from "node:child_process";
import { chmodSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { dirname, posix } from "node:path";
import { build } from "rolldown";
import { chunkOf, ENTRIES } from "./chunks.js";
import { bundleIconvLite, ICONV_LITE } from "./iconv-lite.js";
import { buildKernel } from "./kernel.js";
import { lazyRequires } from "./lazy-requires.js";
import { addTracingHints } from "./tracing.js";

const keepNames = { function: true, class: true };
/**
 * Only variables are shortened. Programs compare the names of classes, stacks show those of functions, and Node prints
 * the line that threw. A comment names the source file of each part.
 */
const MINIFY = { compress: { keepNames }, mangle: { keepNames }, codegen: { removeWhitespace: false } };

/** The entries that `exports` in package.json names. */
const IMPORTABLE = ["index", "docusaurus", "eleventy"];

/** All entries share their chunks, and CommonJS lets a synchronous call load one. Returns what each file exports. */
async function bundle(): Promise<Map<string, string[]>> {
  const { output } = await build({
    input: ENTRIES,
    platform: "node",
    external: /^[^./]/,
    preserveEntrySignatures: "allow-extension",
    transform: { define: { "import.meta.url": "__filename" } },
    optimization: { inlineConst: { mode: "all" } },
    plugins: [lazyRequires()],
    output: {
      dir: "dist",
      format: "cjs",
      strict: true,
      paths: { "iconv-lite": ICONV_LITE },
      entryFileNames: "[name].cjs",
      chunkFileNames: "[name].cjs",
      minifyInternalExports: false,
      dynamicImportInCjs: false,
      minify: process.env.OIDEX_PROFILE_BUILD === undefined && MINIFY,
      comments: { jsdoc: false, annotation: false },
      codeSplitting: { includeDependenciesRecursively: false, groups: [{ name: chunkOf, debugName: "by subject" }] },
      postBanner: ({ name }) => (name === "cli" ? "#!/usr/bin/env node" : ""),
    },
  });
  return new Map(output.flatMap((file) => (file.type === "chunk" ? [[file.name, file.exports]] : [])));
}

/** One other character would have Node decode the whole file, and V8 keep two bytes for each of its characters. */
function inAscii(code: string): string {
  return code.replace(/[\x80-\uffff]/g, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, "0")}`);
}

/** All that the importable entries reach. The declarations of the internals are not shipped. */
function publicDeclarations(folder: string): Set<string> {
  const names = new Set(IMPORTABLE.map((entry) => posix.relative("src", ENTRIES[entry]).replace(/\.ts$/, "")));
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
      const text = readFileSync(`${all}/${name}.d.ts`, "utf8");
      // `require` gives a lone default export itself.
      writeFileSync(
        `${folder}/${name}.d.ts`,
        type === "module" ? text : text.replace(/^export default /m, "export = "),
      );
    }
    writeFileSync(`${folder}/package.json`, `${JSON.stringify({ type })}\n`);
  }
  rmSync(all, { recursive: true });
}

rmSync("dist", { recursive: true, force: true });
await buildKernel();
const exported = await bundle();
await bundleIconvLite();
for (const name of readdirSync("dist")) writeFileSync(`dist/${name}`, inAscii(readFileSync(`dist/${name}`, "utf8")));
// Both ways of loading give the same classes, and share one pool and one budget.
for (const entry of IMPORTABLE)
  writeFileSync(`dist/${entry}.js`, `export { ${exported.get(entry)?.join(", ")} } from "./${entry}.cjs";\n`);
addTracingHints();
chmodSync("dist/cli.cjs", 0o755);
writeDeclarations();
