/** Writes the host's view of the kernel from the compiler's own, so that the two cannot disagree. */

/** The parts of AssemblyScript's program that are read. */
export interface Program {
  filesByName: Map<string, { exports: Map<string, { instances: Map<string, Instance> }> | null }>;
  instancesByName: Map<string, { name: string; internalName: string; nextMemoryOffset?: number }>;
}

interface Instance {
  signature: { parameterTypes: object[]; returnType: object };
  getParameterName(index: number): string;
}

const NUMBER = /^[iuf]\d+$/;

function typeOf(type: object, isResult: boolean): string {
  const name = String(type);
  if (name === "bool") return isResult ? "0 | 1" : "boolean";
  return name === "void" ? name : NUMBER.test(name) ? "number" : "Address";
}

function signatureOf(name: string, instance: Instance): string {
  const { parameterTypes, returnType } = instance.signature;
  const parameters = parameterTypes.map((type, index) => `${instance.getParameterName(index)}: ${typeOf(type, false)}`);
  return `  ${name}(${parameters.join(", ")}): ${typeOf(returnType, true)};`;
}

/** `entry` is the compiler's name for the file that has the exports. */
export function hostTypesOf({ filesByName, instancesByName }: Program, entry: string): string {
  const calls = [...(filesByName.get(entry)?.exports ?? [])].flatMap(([name, { instances }]) =>
    [...instances.values()].map((instance) => signatureOf(name, instance)),
  );
  // Only the host's allocations need these, and rounding up keeps whatever follows a struct aligned.
  const sizes = [...instancesByName.values()]
    .filter(({ internalName, nextMemoryOffset }) => nextMemoryOffset !== undefined && !internalName.startsWith("~lib"))
    .map(({ name, nextMemoryOffset = 0 }) => `  ${name}: ${Math.ceil(nextMemoryOffset / 8) * 8},`);
  return `// The build writes this file from the kernel's exports. Each is explained where it is declared.

/** A place in the kernel's memory. One that a call returns is signed, and needs \`>>> 0\`. */
export type Address = number;

export interface Calls {
${calls.join("\n")}
}

/** The bytes of each struct. */
export const SIZE_OF = {
${sizes.join("\n")}
} as const;
`;
}
