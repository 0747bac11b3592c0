import type { Figure } from "./race.js";

function rounded(value: number): string {
  return value.toLocaleString(
    "en-US",
    value >= 100 ? { maximumFractionDigits: 0 } : { maximumSignificantDigits: value >= 1 ? 3 : 2 },
  );
}

export const TABLE_HEAD =
  "| Job | Names | Contender | Median | Speed | Private memory | Longest stall |\n| --- | ---: | --- | ---: | ---: | ---: | ---: |";

/** One job's rows of a Markdown table. */
export function tableRows(figures: Figure[]): string {
  const rows = figures.map(({ job, names, contender, milliseconds, ratio, megabytes, stall }, index) => {
    const time =
      milliseconds === undefined
        ? "failed or disagreed"
        : milliseconds < 1
          ? `${rounded(milliseconds * 1000)} µs`
          : `${rounded(milliseconds)} ms`;
    const cells = [
      index === 0 ? job : "",
      names === figures[index - 1]?.names ? "" : rounded(names),
      contender,
      time,
      ratio ? `${rounded(ratio)}x` : "",
      megabytes ? `${Math.ceil(megabytes)} MB` : "",
      stall ? `${Math.ceil(stall)} ms` : "",
    ];
    return `| ${cells.join(" | ")} |`;
  });
  return rows.join("\n");
}

const COLOURS: Record<string, string> = { oidex: "#1f6feb", "oidex, cached": "#79b8ff", libgit2: "#8b949e" };
const [LEFT, WIDTH, ROW] = [120, 520, 18];
const [LEAST, MOST] = [0.1, 300];

/** Speed against git for each bulk job, as bars on a logarithmic scale. */
export function chart(figures: Figure[], title: string): string {
  const x = (ratio: number): number =>
    Math.round(LEFT + (WIDTH * Math.log(Math.max(LEAST, Math.min(MOST, ratio)) / LEAST)) / Math.log(MOST / LEAST));
  const shown = figures.filter(({ contender, names, ratio }) => contender in COLOURS && names > 1 && ratio);
  let y = 36;
  const bars = shown.map(({ job, contender, ratio = 1 }, index) => {
    const isFirst = job !== shown[index - 1]?.job;
    y += ROW + (isFirst ? 10 : 0);
    const [from, to] = [x(1), x(ratio)].sort((a, b) => a - b);
    return (
      (isFirst ? `<text x="12" y="${y}" font-weight="bold">${job}</text>` : "") +
      `<rect x="${from}" y="${y - 12}" width="${to - from}" height="15" fill="${COLOURS[contender]}"/>` +
      `<text x="${to + 6}" y="${y}">${rounded(ratio)}x ${contender}</text>`
    );
  });
  const axis = [0.1, 1, 10, 100].map(
    (ratio) =>
      `<path d="M${x(ratio)} 44V${y + 10}" stroke="${ratio === 1 ? "#24292f" : "#d0d7de"}"/>` +
      `<text x="${x(ratio)}" y="${y + 26}" text-anchor="middle">${ratio === 1 ? "git" : `${ratio}x`}</text>`,
  );
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" width="740" height="${y + 38}" font-family="sans-serif" font-size="12" fill="#24292f" role="img">`,
    `<title>${title}</title><rect width="100%" height="100%" fill="#fff"/><text x="12" y="24" font-size="14">${title}</text>`,
    ...axis,
    ...bars,
    "</svg>\n",
  ].join("\n");
}
