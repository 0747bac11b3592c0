import { appendFileSync, writeFileSync } from "node:fs";

/**
 * oidex loads its worker, piscina and koffi in a way that bundlers cannot follow, since each must stay a file of its
 * own. A tracer, which copies the files that a server needs, must find them all the same. So `traced.cjs` names them
 * plainly, and the entries name that file in functions that never run. test/platforms/ holds both sides to this.
 */

/** koffi chooses among its addons for Linux as it runs, so a tracer finds none by itself. */
const ADDONS = ["x64", "arm64"].flatMap((arch) =>
  ["linux", "musl"].map((library) => `@koromix/koffi-linux-${arch}/${library}_${arch}/koffi.node`),
);

const TRACED = `// Never loaded. It tells tracers of files what oidex needs.
require("./worker.cjs");
require("piscina");
${["koffi", ...ADDONS].map((name) => `try { require("${name}"); } catch {}\n`).join("")}`;

/** `@vercel/nft` follows `createRequire` in CommonJS, and no bundler does. */
const FOR_NFT = `
function forTracers() {
	const { createRequire } = require("node:module");
	const load = createRequire(__filename);
	load("./traced.cjs");
}
`;

/** Turbopack follows it only in an ES module. So does webpack, which the list throws off. */
const FOR_TURBOPACK = `import { createRequire } from "node:module";
function forTracers() {
	const create = [createRequire][0], load = create(import.meta.url);
	load.resolve("./traced.cjs");
}
`;

export function addTracingHints(): void {
  writeFileSync("dist/traced.cjs", TRACED);
  appendFileSync("dist/index.cjs", FOR_NFT);
  appendFileSync("dist/index.js", FOR_TURBOPACK);
}
