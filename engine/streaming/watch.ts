import type { OpenSourceRequest, Position, StreamTable } from "../plan/table.ts";

/** The parts of a query's work that can hold it up. */
export const STEP_NAMES = ["recover", "fetch", "compute", "sink", "dead_letters", "checkpoint"] as const;

export interface Step {
  readonly name: (typeof STEP_NAMES)[number];
  /** What it works on, such as a source's or the sink's name. It holds no secret. */
  readonly subject: string;
  /** When it began or last got on, by `performance.now()`. */
  readonly sinceMs: number;
}

/** How far a query has committed in one source. Opening `table` with `owns` finds out how far that source goes. */
export interface SourceStanding extends Pick<OpenSourceRequest, "owns"> {
  readonly table: StreamTable;
  readonly position: Position;
}

/** What a query is doing and where it stands, for a supervisor. It outlives the runs that write to it. */
export class QueryWatch {
  /** Undefined while the query waits for records or for its trigger, and while it does not run. */
  step: Step | undefined;
  /** Empty until the checkpoint has been read. */
  sources: readonly SourceStanding[] = [];

  enter(name: Step["name"], subject: string): void {
    this.step = { name, subject, sinceMs: performance.now() };
  }

  rest(): void {
    this.step = undefined;
  }
}
