import { readFileSync } from "node:fs";
import { build } from "rolldown";
import { plainLoad } from "./lazy-requires.js";

export const ICONV_LITE = "./iconv-lite.cjs";

const PACKAGES = ["iconv-lite", "safer-buffer"];
const NODE_MODULE = /(?<== )require\(["'](buffer|stream|string_decoder)["']\)/g;

/**
 * Makes one file of `dist/` from iconv-lite. As it is published it calls `require` for Node's own modules, which fails
 * once a user's bundler has made ESM of it. So it is shipped with those calls in the form that our own code has.
 */
export async function bundleIconvLite(): Promise<void> {
  const notices = PACKAGES.map((name) => `${name}\n\n${readFileSync(`node_modules/${name}/LICENSE`, "utf8")}`);
  await build({
    input: "iconv-lite",
    platform: "node",
    plugins: [
      {
        name: "node-modules",
        transform: (code) => code.replace(NODE_MODULE, (_, name: string) => `(${plainLoad(`node:${name}`)})`),
      },
    ],
    output: { file: `dist/${ICONV_LITE}`, format: "cjs", minify: true, postBanner: `/*! ${notices.join("\n")}*/` },
  });
}
