import type { Logger } from "../../../platform/logger.ts";
import type { Table } from "../../plan/table.ts";
import type { FollowedTable } from "./followed-table.ts";
import type { PlanStep, StreamingQueryProgress, StreamingQueryStatus } from "./progress.ts";

/** What runs the batches behind a `StreamingQuery`, in this process or elsewhere. */
export interface QueryDriver {
  readonly id: string;
  readonly runId: string;
  readonly name: string | undefined;
  readonly logger: Logger;
  readonly status: StreamingQueryStatus;
  /** From the sink down. */
  readonly plan: PlanStep;
  /** What the sink lets SQL read. */
  readonly table?: Table;
  /** Whether it reads only its share of the partitions, when it has one. */
  readonly isShared?: boolean;
  /** The tables of other queries that it reads. */
  readonly follows?: readonly FollowedTable[];
  /** Whether it has ended by itself, having read all that its trigger asked for. */
  readonly isDrained?: boolean;
  /** The batches of this run from before this process knew of it. */
  readonly earlierProgress?: readonly StreamingQueryProgress[];
  /** Settles when the query has ended and holds nothing open. */
  run(report: (progress: StreamingQueryProgress) => void): Promise<void>;
  /** Resolves once all that the sources hold now is committed. If the query ends first, it may never settle. */
  catchUp(): Promise<void>;
  stop(): void;
  /** Ends `run` at once, when `stop` takes too long. */
  abort(): void;
  /** Ends `run`, and leaves the query to go on without this process. */
  detach?(): void;
}
