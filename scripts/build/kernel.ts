import { existsSync, readdirSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { hostTypesOf, type Program } from "./kernel-types.js";

const SOURCES = "src/kernel";
const WEBASSEMBLY = `${SOURCES}/host/as-webassembly.js`;
const JAVASCRIPT = `${SOURCES}/host/as-javascript.js`;
const TYPES = `${SOURCES}/host/calls.ts`;
const OPTIONS =
  "-O3 --noAssert --runtime stub --importMemory --zeroFilledMemory --noExportMemory --use abort= --disableWarning 201";
const WEBASSEMBLY_OPTIONS = "--enable simd,threads --sharedMemory --maximumMemory 65536";
const JAVASCRIPT_OPTIONS = "--disable nontrapping-f2i";
/** V8 inlines nothing in its first tier, and little in its second. */
const LARGEST_INLINED = 48;

/** Named apart, and typed here, because the compiler's own types would replace Node's globals in every file. */
const COMPILER: string = "assemblyscript/asc";
type Compile = (
  args: string[],
  files: {
    stderr: NodeJS.WritableStream;
    transforms: object[];
    readFile(path: string): string | null;
    writeFile(path: string, contents: Uint8Array): void;
  },
) => Promise<{ error: Error | null }>;

/** The compiler gives a transform the program, and calls it once everything has its type. */
class TypeWriter {
  declare readonly program: Program;

  afterCompile(): void {
    writeFileSync(TYPES, hostTypesOf(this.program, `${SOURCES}/index`));
  }
}

async function compile(options: string): Promise<Uint8Array> {
  const { main }: { main: Compile } = await import(COMPILER);
  let binary: Uint8Array = new Uint8Array();
  const args = [`${SOURCES}/index.ts`, "-o", "kernel.wasm", ...`${OPTIONS} ${options}`.split(" ")];
  const { error } = await main(process.env.OIDEX_PROFILE_BUILD ? [...args, "--debug"] : args, {
    stderr: process.stderr,
    transforms: [TypeWriter],
    // The layouts are TypeScript too, whose imports need an extension. AssemblyScript's may have none.
    readFile: (path) => (existsSync(path) ? readFileSync(path, "utf8").replaceAll('.js";', '";') : null),
    writeFile: (_, contents) => {
      binary = contents;
    },
  });
  if (error) throw error;
  return binary;
}

/** Compiles the kernel in both its forms, which takes seconds, unless nothing has changed since the last time. */
export async function buildKernel(): Promise<void> {
  const timeOf = (path: string): number => statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0;
  const sources = readdirSync(SOURCES, { recursive: true, encoding: "utf8" }).filter(
    (name) => !name.startsWith("host"),
  );
  const inputs = [
    ...sources.map((name) => `${SOURCES}/${name}`),
    "scripts/build/kernel.ts",
    "scripts/build/kernel-types.ts",
  ];
  if (existsSync(TYPES) && inputs.every((path) => timeOf(path) < timeOf(JAVASCRIPT))) return;

  const { default: binaryen } = await import("assemblyscript/binaryen");
  const { BulkMemory, BulkMemoryOpt, MutableGlobals, NontrappingFPToInt, SignExt, SIMD128 } = binaryen.Features;
  const basics = BulkMemory | BulkMemoryOpt | MutableGlobals | SignExt;

  const fast = binaryen.readBinary(await compile(WEBASSEMBLY_OPTIONS));
  fast.setFeatures(basics | binaryen.Features.Atomics | NontrappingFPToInt | SIMD128);
  binaryen.setOptimizeLevel(3);
  binaryen.setShrinkLevel(0);
  binaryen.setDebugInfo(process.env.OIDEX_PROFILE_BUILD !== undefined);
  binaryen.setAlwaysInlineMaxSize(LARGEST_INLINED);
  fast.optimize();
  writeFileSync(WEBASSEMBLY, `export const BINARY = "${Buffer.from(fast.emitBinary()).toString("base64")}";\n`);

  const plain = binaryen.readBinary(await compile(JAVASCRIPT_OPTIONS));
  plain.setFeatures(basics);
  // Binaryen writes a module that starts one instance on its own imports. Only the function that makes one is kept.
  const text = plain.emitAsmjs();
  const maker = text.slice(0, text.indexOf("var retasmFunc")).replace(/^import .*$/gm, "");
  writeFileSync(JAVASCRIPT, `export function instantiate(imports) {\n${maker}\nreturn asmFunc(imports);\n}\n`);
}
