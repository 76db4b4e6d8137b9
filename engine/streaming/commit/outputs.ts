import type { Checkpoint, Stores } from "../checkpoint/checkpoint.ts";
import type { QueryDefinition } from "../start/definition.ts";
import type { SideOutput, Sink } from "./sink.ts";

/** Where batches are recorded as they begin and end. */
export type Journal = Pick<Checkpoint, "logIntent" | "saveOutcome" | "commit" | "confirm" | "dropEarlierAttempts">;

/** All that a batch is written to. */
export interface Outputs {
  readonly definition: QueryDefinition;
  readonly journal: Journal;
  readonly stores: Stores;
  readonly sink: Sink;
  readonly sideOutput: SideOutput | undefined;
}
