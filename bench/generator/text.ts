import type { Random } from "./random.js";

// Everything here is ASCII, so a string's length is its size in bytes and string order is byte order.

export const AREAS = words(`android apps backend build data desktop docs experimental frontend infra ios libs
  ml packages platform research security services tools web`);

export const NOUNS = words(`account audit auth billing buffer cache channel client config cursor event export
  filter gateway graph index invoice job ledger metric order parser payment policy queue quota report router
  schema search session storage stream token upload worker`);

const VERBS = words(`add check clean create decode drop encode fetch fix handle load merge move parse
  refresh remove rename resolve retry simplify split update validate wrap`);

const REASONS = [
  "The old path timed out under load",
  "Callers relied on an order that was never promised",
  "This unblocks the migration",
  "An empty input used to crash it",
  "It saves a round trip on every request",
  "Nothing has used the fallback since the last release",
];

const GIVEN_NAMES = words("Ada Bo Chen Dara Emil Farah Gus Hana Ivan Jo Kofi Lena Mei Noor Omar Priya");
const FAMILY_NAMES = words("Abe Berg Costa Diaz Eze Fox Gupta Haas Ito Jung Khan Lund Mora Novak Okoro Park");
const EXTENSIONS = words("ts ts ts test.ts tsx js");

function words(list: string): readonly string[] {
  return list.split(/\s+/);
}

function capitalized(word: string): string {
  return word[0].toUpperCase() + word.slice(1);
}

export function person(random: Random): string {
  const given = random.pick(GIVEN_NAMES);
  const family = random.pick(FAMILY_NAMES);
  return `${given} ${family} <${given.toLowerCase()}.${family.toLowerCase()}@example.com>`;
}

export function fileName(random: Random): string {
  return `${random.pick(VERBS)}-${random.pick(NOUNS)}.${random.pick(EXTENSIONS)}`;
}

export function topicName(random: Random): string {
  return `${random.pick(VERBS)}-${random.pick(NOUNS)}`;
}

export function commitMessage(random: Random, scope: string): string {
  const subject = `${scope}: ${random.pick(VERBS)} the ${random.pick(NOUNS)} ${random.pick(NOUNS)}\n`;
  if (random.oneIn(3)) return subject;
  return `${subject}\n${random.pick(REASONS)}, so ${random.pick(VERBS)} the ${random.pick(NOUNS)} first.\n`;
}

/** Never holds a digit, which leaves numbers free to make a blob unique. */
export function codeLine(random: Random): string {
  const noun = random.pick(NOUNS);
  const call = `${random.pick(VERBS)}${capitalized(random.pick(NOUNS))}(${random.pick(NOUNS)})`;
  switch (random.below(6)) {
    case 0:
      return `export function ${call} {\n`;
    case 1:
      return `  if (!${noun}) return ${call};\n`;
    case 2:
      return `  // ${capitalized(random.pick(VERBS))} the ${noun} before the ${random.pick(NOUNS)}.\n`;
    case 3:
      return `  await ${noun}.${call};\n`;
    case 4:
      return "}\n\n";
    default:
      return `  const ${noun} = ${call};\n`;
  }
}
