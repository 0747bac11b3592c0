// usage: node first-call.cjs < JSON
// Opens the repository and makes one kind of call, once for each list of arguments. Nothing has warmed the process.
const { readFileSync } = require("node:fs");

/** A call's answer as plain data: a loop is run to its end, a table gives its rows, and bytes become text. */
async function plain(answer) {
  const value = await answer;
  if (value?.[Symbol.asyncIterator]) {
    const parts = [];
    for await (const part of value) parts.push(Buffer.isBuffer(part) ? part.toString("latin1") : await plain(part));
    return parts.flat();
  }
  if (value?.ids) return Array.from({ length: value.length }, (_, row) => value.at(row));
  return value?.data ? { ...value, data: value.data.toString("latin1") } : value;
}

async function main() {
  const { library, options, isKernelJavaScript, call, askings } = JSON.parse(readFileSync(0, "utf8"));
  if (isKernelJavaScript) delete globalThis.WebAssembly;
  const warnings = [];
  const repo = require(library).openRepository(".", { ...options, onWarning: (text) => warnings.push(text) });
  const answers = [];
  for (const args of askings) answers.push(await plain(repo[call](...args)));
  const ranJavaScriptKernel = Object.keys(require.cache).some((path) => path.endsWith("kernel-in-javascript.cjs"));
  process.stdout.write(JSON.stringify({ answers, warnings, ranJavaScriptKernel }));
}

module.exports = { plain };
if (require.main === module) main();
