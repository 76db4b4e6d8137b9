import type { Batch } from "../../columns/batch.ts";
import { closeOperator, type Operator, type Run } from "../../execution/operator.ts";
import { planOperator } from "../../execution/planner.ts";
import type { Plan, PlanOf } from "../../plan/logical/plan.ts";
import type { StreamTable } from "../../plan/table.ts";

type StreamScan = PlanOf<"scan"> & { readonly table: StreamTable };

/** The stream that `plan` reads, if every step on the way takes each row by itself. Windows go with their aggregation. */
export function scanOfPrefix(plan: Plan): StreamScan | undefined {
  switch (plan.kind) {
    case "scan":
      return plan.table.kind === "stream" ? (plan as StreamScan) : undefined;
    case "project":
    case "filter":
    case "evaluate":
    case "generate":
    case "expand":
      return scanOfPrefix(plan.inputs[0]);
    default:
      return undefined;
  }
}

export function describeStreamScan({ table, output }: PlanOf<"scan">): string {
  return `StreamScan ${table.name} [${output.map(({ name }) => name).join(", ")}]`;
}

/** The stateless steps after a source, run on one batch of it at a time. */
export class CompiledPrefix {
  readonly scan: StreamScan;
  readonly operator: Operator;
  #input: Batch | undefined;

  constructor(prefix: Plan) {
    this.scan = scanOfPrefix(prefix) as StreamScan;
    const take = () => this.#take();
    const source: Operator = {
      label: describeStreamScan(this.scan),
      inputs: [],
      async *execute() {
        yield take();
      },
    };
    this.operator = planOperator(prefix, (plan) => (plan.kind === "scan" ? source : undefined));
  }

  /** One run must end before the next starts. */
  run(batch: Batch, run: Run): AsyncIterable<Batch> {
    this.#input = batch;
    return this.operator.execute(run);
  }

  close(): Promise<void> {
    return closeOperator(this.operator);
  }

  /** Lets go of the batch, which would keep its fetch buffer alive while the query is idle. */
  #take(): Batch {
    const batch = this.#input as Batch;
    this.#input = undefined;
    return batch;
  }
}
