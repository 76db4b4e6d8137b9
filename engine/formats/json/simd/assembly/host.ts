/** The double nearest to a number's text. */
export declare function parseDouble(start: usize, end: usize): f64;
/** The session zone's offset in seconds, at a local time. */
export declare function offsetOfLocal(seconds: f64): i32;
/** A struct has met a key that its schema lacks, for the first time. */
export declare function meetKey(struct: usize, start: usize, end: usize): void;
