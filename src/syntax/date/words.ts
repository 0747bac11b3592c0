export const MONTHS: readonly string[] = [
  "January",
  "February",
  "March",
  "April",
  "May",
  "June",
  "July",
  "August",
  "September",
  "October",
  "November",
  "December",
];

/** In the plural, so that "3 fridays ago" is a prefix match like "Fri". */
export const WEEKDAYS: readonly string[] = [
  "Sundays",
  "Mondays",
  "Tuesdays",
  "Wednesdays",
  "Thursdays",
  "Fridays",
  "Saturdays",
];

/** Hours east of UTC. These are git's values, which for a few names (AST, CAT) are not the usual ones. */
const ZONES: Readonly<Record<string, number>> = {
  adt: -2,
  ast: -3,
  bst: 1,
  cat: -10,
  cct: 8,
  cdt: -5,
  cest: 2,
  cet: 1,
  cst: -6,
  eadt: 11,
  east: 10,
  edt: -4,
  eest: 3,
  eet: 2,
  est: -5,
  fst: 2,
  fwt: 1,
  gmt: 0,
  gst: 10,
  hdt: -9,
  hst: -10,
  idlw: -12,
  idle: 12,
  jst: 9,
  mdt: -6,
  mest: 2,
  mesz: 2,
  met: 1,
  mewt: 1,
  mst: -7,
  nt: -11,
  nzdt: 13,
  nzst: 12,
  nzt: 12,
  pdt: -7,
  pst: -8,
  utc: 0,
  wadt: 8,
  wast: 7,
  wat: -1,
  wet: 0,
  ydt: -8,
  yst: -9,
  z: 0,
};

function abbreviates(word: string, name: string): boolean {
  return word === name || (word.length >= 3 && name.startsWith(word));
}

/** The position of the name that a lower-case word abbreviates, or -1. */
export function indexOfName(names: readonly string[], word: string): number {
  return names.findIndex((name) => abbreviates(word, name.toLowerCase()));
}

/** The minutes east of UTC of the zone that a lower-case word names. */
export function zoneNamed(word: string): number | undefined {
  const name = Object.keys(ZONES).find((zone) => abbreviates(word, zone));
  return name === undefined ? undefined : ZONES[name] * 60;
}
