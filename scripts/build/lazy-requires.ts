import type { Plugin } from "rolldown";

const REQUIRE = /^(?:const|let) ([\w$]+) = require\("([^"]+)"\);$/gm;
const GETTER =
  /^Object\.defineProperty\(exports, ["']([\w$]+)["'], \{\s+enumerable: true,\s+get: function ?\(\) \{\s+return ([\w$]+);\s+\}\s+\}\);$/gm;
/** A chunk or a module that is imported for nothing but its order. None of ours does anything by being loaded. */
const BARE_REQUIRE = /^require\("[^"]+"\);$/gm;

const CORE = "./core.cjs";

/** A bundle in ESM form has no `require`, so Node's own modules are asked of the process where it can give them. */
function plainLoad(name: string): string {
  return `${name.startsWith("node:") ? `process.getBuiltinModule?.("${name}") ?? ` : ""}require("${name}")`;
}

/** Reading a module's file can fail in the middle of a call, and the core's `loadModule` makes that one of our errors. */
function lazyLoad(name: string, isInCore: boolean): string {
  if (name === CORE || name.startsWith("node:")) return plainLoad(name);
  return `${isInCore ? "" : `${plainLoad(CORE)}.`}loadModule("${name}", () => ${plainLoad(name)})`;
}

/** Every run has these. A constant makes less code than a lazy load, and V8 can fold it. */
const ALWAYS_LOADED = [CORE, "node:fs", "node:path"];

/**
 * Has each other chunk and each dependency load at its first use. The source keeps plain imports, and the output plain
 * calls of `require`, which any bundler can follow. Exports become plain properties, which are quicker to call
 * through than getters, so no module may export a `let`.
 */
export function lazyRequires(): Plugin {
  return {
    name: "lazy-requires",
    renderChunk(code, { isEntry, name: chunk, exports }) {
      const isCore = chunk === "core";
      if (isCore && !exports.includes("loadModule")) throw new Error("the core must export loadModule");
      // The command turns on Node's compile cache before it loads anything.
      const isLazy = (name: string): boolean => isEntry || !ALWAYS_LOADED.includes(name);
      const modules = new Map([...code.matchAll(REQUIRE)].map(([, variable, name]) => [variable, name]));
      if (/^[\w$]+ = [\w$.]*__toESM\(/m.test(code))
        throw new Error("a default or namespace import cannot be made lazy");
      return code
        .replace(BARE_REQUIRE, "")
        .replace(REQUIRE, (_, variable: string, name: string) =>
          isLazy(name)
            ? `let ${variable}; const ${variable}$load = () => ${lazyLoad(name, isCore)};`
            : `const ${variable} = ${plainLoad(name)};`,
        )
        .replace(GETTER, "exports.$1 = $2;")
        .replace(/(?<![\w$]|[^.]\.)([\w$]+)\.(?=[\w$])/g, (use, variable: string) => {
          const name = modules.get(variable);
          return name === undefined || !isLazy(name) ? use : `(${variable} ??= ${variable}$load()).`;
        });
    },
  };
}
