import { runInNewContext } from "node:vm";
import { expect, test } from "vitest";
import { withLazyRequires } from "../../scripts/build/lazy-requires.js";

const CHUNK = { name: "changes", isEntry: false };
const getter = (value: string) =>
  `Object.defineProperty(exports, "a", {\n enumerable: true,\n get: function() {\n return ${value};\n }\n});`;

test("a module loads once, at its first use, and text that looks like a use stays as it is", () => {
  const code = `require("./order.cjs");
    const other = require("./other.cjs");
    var a = () => ["é other.list", ...other.list, other["list"].length, { other: 4 }.other];
    ${getter("a")}`;
  const loaded: string[] = [];
  const require = (name: string) => {
    if (name === "./core.cjs") return { loadModule: (_, load) => load() };
    loaded.push(name);
    return { list: [1, 2] };
  };
  const exports = {};
  runInNewContext(withLazyRequires(code, CHUNK), { require, exports });
  expect(loaded).toEqual([]);
  expect(Object.getOwnPropertyDescriptor(exports, "a").value()).toEqual(["é other.list", 1, 2, 2, 4]);
  expect(loaded).toEqual(["./other.cjs"]);
});

test.each([
  ['var other = require("./other.cjs");', "would load with the chunk"],
  ["const other = require('./other.cjs');", "would load with the chunk"],
  ['const { a } = require("./other.cjs");', "would load with the chunk"],
  ['const other = __toESM(require("other"));', "would load with the chunk"],
  ['let other = require("other");\nother = __toESM(other);', "named exports"],
  ['const other = require("other");\nfunction f() { return { other }; }', "named exports"],
  ['const other = require("other");\nfunction f(other) { return other.a; }', "named exports"],
  [getter("other.a"), "would stay a getter"],
  [`let a = 1;\n${getter("a")}`, "a `let` cannot be exported"],
])("the build fails on %j", (code, why) => {
  expect(() => withLazyRequires(code, CHUNK)).toThrow(why);
});
