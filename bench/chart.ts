import { duration, type Figure, failureOf, type JobResult } from "./figures.js";
import { savedColumns } from "./saved.js";

// Draws the library's time beside git's and es-git's, with a column for each repository.

const HEADLINES: Record<string, string> = {
  "lookup-short": "Short ids to full ids",
  "info-ids": "Sizes of objects",
  "read-tree": "Contents of every file",
  commits: "The ids of all history",
  log: "All history, parsed",
  describe: "Describe commits",
  "log-changes": "Files of each commit",
  "last-modified": "Last commit of each file",
  "file-histories": "Histories of ten files",
  "first-answer": "The first answer",
};
const COLOURS: Record<string, string> = { oidex: "#0969da", git: "#57606a", "es-git": "#bf8700" };
const TITLE =
  "Time for each job from a cold start: shorter is faster. Each group has its own scale, and pale bars are cut short.";

/** In pixels. A column is the longest bar and room for its label. */
const [MARGIN, LEFT, TOP, COLUMN, LONGEST_BAR, LINE, GAP] = [12, 170, 84, 310, 225, 13, 13];
const GROUP = LINE * Object.keys(COLOURS).length + GAP;
/** A rival's bar is cut at this many times the longer of ours and git's, so that those two can still be compared. */
const LONGEST_RIVAL = 2;

function text(x: number, y: number, content: string, attributes = ""): string {
  return `<text x="${x}" y="${y}"${attributes}>${content.replaceAll("&", "&amp;").replaceAll("<", "&lt;")}</text>`;
}

function bar(x: number, y: number, width: number, contender: string, attributes = ""): string {
  return `<rect x="${x}" y="${y - LINE + 3}" width="${width}" height="${LINE - 2}" fill="${COLOURS[contender]}"${attributes}/>`;
}

/** A bar that is cut short is pale, as is that of a rival that was stopped. One that cannot do the job gets none. */
function group(x: number, top: number, all: Figure[]): string[] {
  const figures = Object.keys(COLOURS).flatMap((name) => all.find(({ contender }) => contender === name) ?? []);
  const times = figures.map(({ milliseconds, stoppedAt }) => milliseconds ?? (stoppedAt ? Infinity : 0));
  const [ours = 0, gits = 0] = times;
  const scale = Math.min(Math.max(...times), Math.max(ours, gits) * LONGEST_RIVAL);
  return figures.map((figure, line) => {
    const [{ contender, milliseconds }, failure] = [figure, failureOf(figure)];
    const y = top + line * LINE;
    if (times[line] === 0) return text(x, y, `${contender}: ${failure}`);
    const width = Math.max(1, Math.round(LONGEST_BAR * Math.min(1, times[line] / scale)));
    const label = text(x + width + 5, y, milliseconds === undefined ? failure : duration(milliseconds));
    return bar(x, y, width, contender, times[line] > scale ? ' opacity="0.35"' : "") + label;
  });
}

function chart(columns: Map<string, JobResult[]>): string {
  const saved = [...columns.values()];
  const rows = Object.keys(HEADLINES).filter((name) => saved.flat().some(({ job }) => job === name));
  const legend = Object.keys(COLOURS).map(
    (name, index) => bar(MARGIN + index * 75, 42, 14, name) + text(MARGIN + index * 75 + 19, 42, name),
  );
  const titles = [...columns.keys()].map((title, column) =>
    text(LEFT + column * COLUMN, TOP - 19, title, ' font-size="13" font-weight="bold"'),
  );
  const groups = rows.flatMap((name, row) => [
    text(MARGIN, TOP + row * GROUP + 4, HEADLINES[name], ' font-size="12"'),
    ...saved.flatMap((jobs, column) =>
      group(LEFT + column * COLUMN, TOP + row * GROUP, jobs.find(({ job }) => job === name)?.figures ?? []),
    ),
  ]);
  const size = `width="${LEFT + Math.max(2, columns.size) * COLUMN}" height="${TOP + rows.length * GROUP - GAP}"`;
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" ${size} font-family="sans-serif" font-size="11" fill="#24292f" role="img">`,
    `<title>${TITLE}</title><rect width="100%" height="100%" fill="#fff"/>`,
    text(MARGIN, 22, TITLE, ' font-size="13"'),
    ...legend,
    ...titles,
    ...groups,
    "</svg>",
  ].join("\n");
}

console.log(chart(savedColumns("npm run --silent bench:chart -- <title>=<saved.json>... > <file.svg>")));
