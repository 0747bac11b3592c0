/** The compiled `assembly/` folder, in base 64. The build writes `binary.js`. */
export const KERNEL_BINARY: string;
