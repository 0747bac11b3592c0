import type { Plugin } from "rolldown";
import { parseSync, Visitor } from "rolldown/utils";

/** The statements that load a module. One without a variable is there only for its order, and none of ours needs that. */
const REQUIRE = /^(?:(?:const|let) ([\w$]+) = )?require\("([^"]+)"\);$/;
const GETTER =
  /^Object\.defineProperty\(exports, ["']([\w$]+)["'], \{\s+enumerable: true,\s+get: function ?\(\) \{\s+return ([\w$]+);\s+\}\s+\}\);$/;

const CORE = "./core.cjs";

/** Every run has these. A constant makes less code than a lazy load, and V8 can fold it. */
const ALWAYS_LOADED = [CORE, "node:fs", "node:path"];

interface Span {
  start: number;
  end: number;
}

interface Chunk {
  name: string;
  isEntry: boolean;
}

/** A bundle in ESM form has no `require`, so Node's own modules are asked of the process where it can give them. */
export function plainLoad(name: string): string {
  return `${name.startsWith("node:") ? `process.getBuiltinModule?.("${name}") ?? ` : ""}require("${name}")`;
}

/** Reading a module's file can fail in the middle of a call, and the core's `loadModule` makes that one of our errors. */
function lazyLoad(name: string, isInCore: boolean): string {
  if (name === CORE || name.startsWith("node:")) return plainLoad(name);
  return `${isInCore ? "" : `${plainLoad(CORE)}.`}loadModule("${name}", () => ${plainLoad(name)})`;
}

/** Rewrites one chunk of CommonJS. It throws for any load, use or export whose form it does not know. */
export function withLazyRequires(code: string, chunk: Chunk): string {
  const { program, errors } = parseSync(`${chunk.name}.cjs`, code);
  if (errors.length > 0) throw new Error(`${chunk.name}: ${errors[0].message}`);
  const textOf = ({ start, end }: Span): string => code.slice(start, end);
  const refuse = (why: string, { start }: Span): never => {
    const line = code.slice(code.lastIndexOf("\n", start) + 1).split("\n", 1)[0];
    throw new Error(`${chunk.name}: ${why}: ${line.trim()}`);
  };
  const edits: (Span & { text: string })[] = [];
  const replace = ({ start, end }: Span, text: string): void => void edits.push({ start, end, text });

  const lazy = new Set<string>();
  const changeable = new Set(
    program.body.flatMap((node) =>
      node.type === "VariableDeclaration" && node.kind === "let" ? node.declarations.map(({ id }) => textOf(id)) : [],
    ),
  );
  const otherStatements = program.body.filter((statement) => {
    const text = textOf(statement);
    const [load, getter] = [REQUIRE.exec(text), GETTER.exec(text)];
    if (load) {
      const [, variable, name] = load;
      if (variable === undefined) replace(statement, "");
      // The command turns on Node's compile cache before it loads anything.
      else if (!chunk.isEntry && ALWAYS_LOADED.includes(name))
        replace(statement, `const ${variable} = ${plainLoad(name)};`);
      else {
        lazy.add(variable);
        replace(statement, `let ${variable}; const ${variable}$load = () => ${lazyLoad(name, chunk.name === "core")};`);
      }
    } else if (getter) {
      if (changeable.has(getter[2])) refuse("a `let` cannot be exported as a plain property", statement);
      replace(statement, `exports.${getter[1]} = ${getter[2]};`);
    } else if (/^Object\.defineProperty\(exports, ["']/.test(text))
      refuse("this export would stay a getter", statement);
    return !load && !getter;
  });

  /** Where the names start that are accounted for. A parent is visited before its children. */
  const known = new Set<number>();
  let depth = 0;
  const enter = (): void => void depth++;
  const leave = (): void => void depth--;
  new Visitor({
    FunctionDeclaration: enter,
    "FunctionDeclaration:exit": leave,
    FunctionExpression: enter,
    "FunctionExpression:exit": leave,
    ArrowFunctionExpression: enter,
    "ArrowFunctionExpression:exit": leave,
    Property({ key, computed, shorthand }): void {
      if (!computed && !shorthand) known.add(key.start);
    },
    MemberExpression({ object, property, computed }): void {
      if (!computed) known.add(property.start);
      if (object.type !== "Identifier" || !lazy.has(object.name)) return;
      known.add(object.start);
      replace(object, `(${object.name} ??= ${object.name}$load())`);
    },
    Identifier(node): void {
      if (known.has(node.start)) return;
      if (lazy.has(node.name)) refuse("only a module's named exports can be loaded lazily", node);
      if (node.name === "require" && depth === 0) refuse("this module would load with the chunk", node);
    },
  }).visit({ ...program, body: otherStatements });

  edits.sort((a, b) => a.start - b.start);
  const parts = edits.map(({ start, text }, index) => code.slice(edits[index - 1]?.end ?? 0, start) + text);
  return parts.join("") + code.slice(edits.at(-1)?.end ?? 0);
}

/**
 * Has each other chunk and each dependency load at its first use. The source keeps plain imports, and the output plain
 * calls of `require`, which any bundler can follow. Exports become plain properties, which are quicker to call
 * through than getters.
 */
export function lazyRequires(): Plugin {
  return {
    name: "lazy-requires",
    renderChunk(code, chunk) {
      if (chunk.name === "core" && !chunk.exports.includes("loadModule"))
        throw new Error("the core must export loadModule");
      return withLazyRequires(code, chunk);
    },
  };
}
