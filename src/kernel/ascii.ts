/** The bytes that Git's formats and our lines give a meaning to. */

export const TAB: u8 = 9;
export const NEWLINE: u8 = 10;
export const SPACE: u8 = 32;
export const SLASH: u8 = 47;
export const ZERO: u8 = 48;
