import type { Action, AddFile, DomainMetadata, Metadata, Protocol, RemoveFile, Transaction } from "./actions.ts";
import { fileKey } from "./file-paths.ts";

/** What a table's log adds up to, as of one version. */
export class TableState {
  /** -1 while there is no table. */
  version = -1;
  protocol: Protocol | undefined;
  metadata: Metadata | undefined;
  /** By `fileKey`. */
  readonly files = new Map<string, AddFile>();
  /** Files that older versions still name, by `fileKey`, which a checkpoint must remember for the sake of VACUUM. */
  readonly tombstones = new Map<string, RemoveFile>();
  /** False if those in the checkpoint that this state started from were left unread. */
  hasAllTombstones = true;
  /** Whether that checkpoint had its statistics as columns. */
  hadParsedStatistics = false;
  readonly transactions = new Map<string, Transaction>();
  readonly domains = new Map<string, DomainMetadata>();

  /** Takes all of a version's actions in one step, so that nobody sees a part of it. */
  advance(version: number, actions: readonly Action[]): void {
    for (const { protocol, metaData, add, remove, txn, domainMetadata } of actions) {
      this.protocol = protocol ?? this.protocol;
      this.metadata = metaData ?? this.metadata;
      if (txn) this.transactions.set(txn.appId, txn);
      if (domainMetadata?.removed) this.domains.delete(domainMetadata.domain);
      else if (domainMetadata) this.domains.set(domainMetadata.domain, domainMetadata);
      if (add) {
        const key = fileKey(add);
        this.files.set(key, add);
        this.tombstones.delete(key);
      }
      if (remove) {
        const key = fileKey(remove);
        this.files.delete(key);
        this.tombstones.set(key, remove);
      }
    }
    this.version = version;
  }

  /** Takes the unread tombstones from a whole state of this version, or of an earlier one since the checkpoint. */
  completeTombstones(whole: TableState): void {
    for (const [key, remove] of whole.tombstones) {
      if (!this.files.has(key) && !this.tombstones.has(key)) this.tombstones.set(key, remove);
    }
    this.hasAllTombstones = true;
  }

  /** The text of one of the table's properties, such as `delta.appendOnly`. */
  property(name: string): string | undefined {
    return this.metadata?.configuration?.[name] ?? undefined;
  }

  /** Whether the protocol lists a feature. Every feature that it lists is among the writers'. */
  hasFeature(name: string): boolean {
    return this.protocol?.writerFeatures?.includes(name) ?? false;
  }
}
