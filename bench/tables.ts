import { duration, type Figure, type Kind, rounded } from "./figures.js";
import { figureOf, head, ratioOf, row } from "./report.js";
import { savedColumns } from "./saved.js";

// Prints the tables of docs/performance.md and the README, with a group of columns for each repository.

const HEADLINES: Record<string, [question: string, call: string]> = {
  "lookup-short": ["# short ids to full ids", "lookupMany"],
  "info-paths": ["The sizes of 100 paths in each of 500 commits", "infoMany"],
  "read-tree": ["The contents of every file", "readMany"],
  "file-histories": ["The histories of # files, across renames", "fileHistories"],
  "last-modified": ["Each file's last commit", "lastModified"],
  "log-changes": ["All history but merges, with each commit's files", "log"],
  log: ["All history, parsed", "log"],
};

/** After our time, each kind of table has the times of these, and then the ratios of all its other contenders. */
const TIMES: Record<Kind, Record<string, string>> = {
  library: { "oidex, 1 thread": "1 thread" },
  call: { "oidex, snapshot": "On a snapshot", "es-git": "es-git", git: "git" },
  command: { "oidex, 1 thread": "1 thread", "oidex, cached": "Cached" },
  kernel: {},
};
const RATIOS: Record<Kind, string[]> = {
  library: ["git", "libgit2", "es-git"],
  call: [],
  command: ["git", "libgit2"],
  kernel: ["C"],
};

interface Column {
  title: string;
  cell(job: string): string;
}

const saved = [...savedColumns("npm run --silent bench:tables -- <title>=<saved.json>...")];
const results = [...new Map(saved.flatMap(([, jobs]) => jobs.map((result) => [result.job, result]))).values()];

const figuresIn = (repository: number, job: string): Figure[] =>
  saved[repository][1].find((result) => result.job === job)?.figures ?? [];

function questionOf(job: string, question: string): string {
  const counts = saved.flatMap((_, repository) => figuresIn(repository, job)[0]?.names ?? []);
  return question.replace("#", [...new Set(counts)].map(rounded).join(" or "));
}

/** The library's table is wide, so its times have no unit. */
function timeOf(kind: Kind, figure: Figure | undefined): string {
  if (figure?.milliseconds === undefined) return "";
  return kind === "library" ? rounded(Math.round(figure.milliseconds)) : duration(figure.milliseconds);
}

function ratioColumn(title: string, repository: number, contender: string): Column {
  const cell = (job: string): string => {
    const [theirs, ours] = [contender, "oidex"].map((name) => figureOf(figuresIn(repository, job), name));
    return ratioOf(theirs, ours) || (theirs?.failure ?? "");
  };
  return { title, cell };
}

function columnsOf(kind: Kind, repository: number): Column[] {
  const time = (job: string, contender: string): string =>
    timeOf(kind, figureOf(figuresIn(repository, job), contender));
  const cached = (job: string): string => (kind === "library" ? time(job, "oidex, cached") : "");
  return [
    { title: saved[repository][0], cell: (job) => time(job, "oidex") + (cached(job) && ` (${cached(job)})`) },
    ...Object.entries(TIMES[kind]).map(([contender, title]) => ({
      title,
      cell: (job: string) => time(job, contender),
    })),
    ...RATIOS[kind].map((contender) => ratioColumn(contender, repository, contender)),
  ];
}

/** A column that would be empty is left out. */
function printTable(name: string, titles: string[], rows: { job: string; texts: string[] }[], all: Column[]): void {
  if (rows.length === 0) return;
  const columns = all.filter(({ cell }) => rows.some(({ job }) => cell(job) !== ""));
  const lines = rows.map(({ job, texts }) => row([...texts, ...columns.map(({ cell }) => cell(job))]));
  const top = head(
    titles,
    columns.map(({ title }) => title),
  );
  console.log([`<!-- ${name} -->`, top, ...lines, ""].join("\n"));
}

/** What the page gives in words. */
function notesOn(repository: number): string[] {
  const [title, jobs] = saved[repository];
  const most = (key: "megabytes" | "stall", unit: string): string =>
    jobs
      .filter(({ kind }) => kind === "library")
      .map(({ job, figures }) => ({ job, value: Math.ceil(figureOf(figures, "oidex")?.[key] ?? 0) }))
      .sort((a, b) => b.value - a.value)
      .slice(0, 6)
      .map(({ job, value }) => `\`${job}\` ${value} ${unit}`)
      .join(", ");
  const notes = jobs.flatMap(({ job, kind, figures }) =>
    figures.flatMap(({ contender, runs, differences }) => {
      const isShown = contender.startsWith("oidex") || contender in TIMES[kind] || RATIOS[kind].includes(contender);
      const isAlone = runs === 1 && figures.some((figure) => (figure.runs ?? 0) > 1);
      const facts = [
        !isShown && ratioColumn("", repository, contender).cell(job),
        isAlone && "one run",
        differences && `${rounded(differences)} lines differ`,
      ].filter(Boolean);
      return facts.length > 0 ? `\`${job}\`, ${contender}: ${facts.join(", ")}` : [];
    }),
  );
  const peaks = most("stall", "ms") && [
    `most memory: ${most("megabytes", "MB")}`,
    `longest holds: ${most("stall", "ms")}`,
  ];
  return [...(peaks || []), ...notes].map((note) => `- ${title}, ${note}`);
}

for (const kind of Object.keys(TIMES) as Kind[]) {
  const rows = results
    .filter((result) => result.kind === kind)
    .map(({ job, question }) => ({ job, texts: [`\`${job}\``, questionOf(job, question)] }));
  const columns = saved.flatMap((_, repository) => columnsOf(kind, repository));
  printTable(kind, ["Job", "Question"], rows, columns);
}
printTable(
  "README",
  ["Job", "Call"],
  Object.entries(HEADLINES)
    .filter(([job]) => results.some((result) => result.job === job))
    .map(([job, [question, call]]) => ({ job, texts: [questionOf(job, question), `\`${call}\``] })),
  saved.map(([title], repository) => ratioColumn(title, repository, "git")),
);
console.log(saved.flatMap((_, repository) => notesOn(repository)).join("\n"));
