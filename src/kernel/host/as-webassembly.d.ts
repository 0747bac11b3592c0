/** The compiled kernel, in base 64. The build writes `as-webassembly.js`. */
export const BINARY: string;
