/**
 * Copies the stream's next piece to INPUT, starting with the byte that is now at `at`. Returns the last
 * address from which 16 bytes may then be read, or 0 if `at` is well past the end of the source.
 */
export declare function fetchInput(at: usize): usize;

export const INPUT: usize = 0x10000;
