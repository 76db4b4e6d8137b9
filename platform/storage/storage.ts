export interface StoredFile {
  /** Relative to the storage's root, with `/` between names. */
  readonly path: string;
  readonly sizeBytes: number;
  readonly modifiedMs: number;
}

/** A stretch of the names directly in a folder, in order. */
export interface ListingPage {
  /** It starts after this path, which need not exist. */
  readonly after: string;
  readonly most?: number;
}

/** A file's bytes, whole or as they are produced. */
export type Content = Uint8Array | Iterable<Uint8Array> | AsyncIterable<Uint8Array>;

/**
 * A tree of files under one root: a local folder, an S3 prefix, or memory in tests. It offers only what an object store
 * can: no append and no rename. A write is durable when it resolves, and readers see all of it or none of it.
 * A full disk (`DISK_FULL`) or an unreachable store (`STORAGE_UNAVAILABLE`) throws an `OutageError`.
 */
export interface Storage {
  /** The root as the user wrote it, for messages. */
  readonly location: string;
  /**
   * Every file under `folder`, at any depth, sorted by path. A missing folder is empty. `worthEntering` is a hint that
   * saves a walk through a sub-folder: the files of one that it refuses may be left out. So may those that
   * are not on `page`.
   */
  list(folder?: string, worthEntering?: (subfolder: string) => boolean, page?: ListingPage): Promise<StoredFile[]>;
  stat(path: string): Promise<StoredFile | undefined>;
  /** The file, or its bytes from `start` up to `end`; undefined if there is no such file. */
  read(path: string, range?: { readonly start: number; readonly end: number }): Promise<Buffer | undefined>;
  /** The file in pieces. A missing one throws `PATH_NOT_FOUND`. */
  stream(path: string): AsyncIterable<Buffer>;
  /** Creates or replaces a file. */
  write(path: string, content: Content): Promise<void>;
  /** Put-if-absent: false, with nothing changed, if the file exists. Of two racing writers exactly one wins. */
  create(path: string, content: Content): Promise<boolean>;
  /** Throws if `create` cannot be trusted here. `create` does so itself; this tells a writer before it does other work. */
  checkCreate?(): Promise<void>;
  /** Removing a missing file is no error. */
  remove(path: string): Promise<void>;
}
