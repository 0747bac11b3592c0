import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import type { vcs as example } from "../../examples/docusaurus-vcs.js";

// usage: page-dates.mjs <oidex, or a preset of Docusaurus> <repository> < paths
// Asks one value of Docusaurus's `vcs` setting when each page was created and last updated, as a site's build does.

const [name, siteDir] = process.argv.slice(2);
const vcs: typeof example =
  name === "oidex"
    ? (await import("../../examples/docusaurus-vcs.js")).vcs
    : createRequire(import.meta.url)("@docusaurus/utils").getVcsPreset(name);

vcs.initialize({ siteDir });
const pages = readFileSync(0, "utf8").split("\n").filter(Boolean);
const lines = pages.map(async (page) => {
  const file = `${siteDir}/${page}`;
  const infos = await Promise.all([vcs.getFileCreationInfo(file), vcs.getFileLastUpdateInfo(file)]);
  return [page, ...infos.map((info) => (info ? `${info.timestamp} ${info.author}` : "untracked"))].join(", ");
});
console.log((await Promise.all(lines)).join("\n"));
