import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";

/** The sites that `run.ts` builds. Each configuration takes its source of dates from the variable `DATES`. */

export interface Site {
  /** The most pages that it has. */
  pages: number;
  /** The values of `DATES`, with the tool's default first. */
  sources: string[];
  /** The script of the tool's command, beneath `node_modules`, and its arguments. */
  command: string[];
  /** Beside the pages. */
  files(pages: string[]): Record<string, string>;
  /** The folder of the built pages, and the others that a build leaves. */
  outputs: string[];
}

export const PACKAGES: string[] = [
  "@11ty/eleventy@3.1.8",
  "@docusaurus/core@3.10.2",
  "@docusaurus/faster@3.10.2",
  "@docusaurus/preset-classic@3.10.2",
  "react@19",
  "react-dom@19",
];

function eleventy(date: string, pages: number): Site {
  return {
    pages,
    sources: ["git", "oidex"],
    command: ["@11ty/eleventy/cmd.cjs", "--quiet"],
    files: () => ({
      "_includes/page.njk": '<time datetime="{{ page.date.toISOString() }}"></time>{{ content | safe }}',
      "eleventy.config.cjs": `module.exports = (config) => {
        if (process.env.DATES === "oidex") config.addPlugin(require("oidex/eleventy"));
        config.addGlobalData("date", "${date}");
        config.addGlobalData("layout", "page.njk");
      };`,
    }),
    outputs: ["_site"],
  };
}

function docusaurus(pages: number): Site {
  return {
    pages,
    sources: ["git-ad-hoc", "git-eager", "oidex"],
    command: ["@docusaurus/core/bin/docusaurus.mjs", "build"],
    files: (include) => ({
      "package.json": "{}",
      "docusaurus.config.cjs": `const { DATES } = process.env;
      module.exports = {
        title: "Site", url: "https://example.com", baseUrl: "/", onBrokenLinks: "ignore", markdown: { format: "md" },
        future: { v4: true, faster: true, experimental_vcs: DATES === "oidex" ? require("oidex/docusaurus").vcs : DATES },
        presets: [["classic", {
          blog: false, pages: false,
          docs: { path: ".", include: ${JSON.stringify(include)}, exclude: [], sidebarPath: false, showLastUpdateTime: true },
        }]],
      };`,
    }),
    outputs: ["build", ".docusaurus", "node_modules"],
  };
}

export const SITES: Record<string, Site> = {
  "eleventy-updated": eleventy("git Last Modified", 400),
  "eleventy-created": eleventy("git Created", 20),
  docusaurus: docusaurus(200),
};

/** The start of a Markdown file, less its front matter and whatever could refer to a file or a template. */
export function pageFrom(markdown: string): string {
  return markdown
    .replace(/^---.*?^---/ms, "")
    .slice(0, 4000)
    .replace(/[<>{}[\]]/g, "");
}

/** The date that each built page shows, by its path. Where git has none, Eleventy shows the time of the build. */
export function shownDates(folder: string, builtSince: number): Map<string, string> {
  const dates = new Map<string, string>();
  for (const path of readdirSync(folder, { recursive: true, encoding: "utf8" })) {
    const html = path.endsWith(".html") ? readFileSync(join(folder, path), "utf8") : "";
    const date = /<time datetime="?([^" >]+)/i.exec(html)?.[1];
    if (date) dates.set(path, Date.parse(date) >= builtSince ? "now" : date);
  }
  return dates;
}
