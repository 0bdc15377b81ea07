// What ../simd.ts tells the scanner about each cell of a row, as 32-bit words. Both sides compile this file.

/** Ways to read a cell. */
export const SKIP = 0;
export const INTEGER = 1;
export const FIXED_HEX = 2;
export const HEX = 3;
export const SECONDS = 4;
export const FLAG = 5;
export const WORD = 6;
/** Only an empty cell is plain. */
export const NOTHING = 7;

/** The words of a cell, by their offset in bytes. */
export const READER = 0;
/** Of a stored value, in bytes; 0 where each follows its length. */
export const WIDTH = 4;
/** The most digits of an integer, or the address of the words to choose from. */
export const LIMIT = 8;
export const IS_REQUIRED = 12;
/** The addresses of the values, of a byte for each row that says it has none, and of where each sized one starts. */
export const DATA = 16;
export const ABSENT = 20;
export const OFFSETS = 24;
/** The address of two words a row, for where its text starts and ends; or 0 if they are not wanted. */
export const SPANS = 28;
/** The scanner sets this when it meets a value. */
export const IS_USED = 32;
export const CELL_BYTES = 36;

/** The scanner may read this far past its text, and write this far past a column's values. */
export const SLACK = 80;
