import { existsSync, readFileSync, statSync } from "node:fs";
import { createRequire } from "node:module";
import { Script } from "node:vm";

/**
 * The build saves V8's bytecode beside each command, which halves the time that a short run spends
 * before its first answer. Bytecode suits only the very Node that made it, so the file's name says which
 * that was. Under any other Node the command is compiled from its source, as usual.
 */
export function bytecodeFile(file: string): string {
  return `${file}.${process.version}-${process.arch}-${statSync(process.execPath).size}.bytecode`;
}

/** The build keeps bundles to ASCII, which is read several times as fast as UTF-8. */
export function wrapModule(file: string): string {
  return `(function (exports, require, __filename) {${readFileSync(file, "latin1")}\n})`;
}

/** `require` for one of our own CommonJS bundles. */
export function loadCompiled<T>(file: string): T {
  const bytecode = bytecodeFile(file);
  const script = new Script(wrapModule(file), {
    filename: file,
    cachedData: existsSync(bytecode) ? readFileSync(bytecode) : undefined,
  });
  const exports = {};
  script.runInThisContext()(exports, createRequire(file), file);
  return exports as T;
}
