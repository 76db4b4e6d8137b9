// What the module in `assembly` does with a value. Containers come first. Both compilers read this file.
export const STRUCT = 0;
export const ARRAY = 1;
export const MAP = 2;
export const STRING = 3;
export const BOOLEAN = 4;
export const BYTE = 5;
export const SHORT = 6;
export const INT = 7;
export const LONG = 8;
export const FLOAT = 9;
export const DOUBLE = 10;
export const DECIMAL = 11;
export const DATE = 12;
export const TIMESTAMP = 13;
export const TIMESTAMP_NTZ = 14;
/** Any JSON will do, and it is not kept. */
export const ANYTHING = 15;

/** The rows that each column has room for. */
export const CAPACITY = 8192;
/** The unknown keys that each struct remembers, and the longest of them with its closing quote. */
export const MOST_UNKNOWN_KEYS = 512;
export const LONGEST_UNKNOWN_KEY = 128;
/** No less than the size of a `Node`, and of a `Key` without its name. */
export const NODE_BYTES = 96;
export const KEY_BYTES = 64;
