import type { Plan } from "../../plan/logical/plan.ts";
import { isStreaming, nodesOf } from "../../plan/logical/traverse.ts";
import type { QueryDefinition } from "../start/definition.ts";

/** Steps whose output for a record comes out before the next partition is read, and depends on no other record. */
const ROW_BY_ROW: readonly Plan["kind"][] = [
  "scan",
  "project",
  "filter",
  "evaluate",
  "generate",
  "expand",
  "timeWindow",
  "watermark",
  "join",
];

/** Why replicas cannot share the query's partitions, if they cannot. */
export function obstacleToSharing({ plan, sink }: QueryDefinition): string | undefined {
  const steps = nodesOf(plan).filter(isStreaming);
  if (steps.filter(({ kind }) => kind === "scan").length > 1) return "it reads several streams";
  const gathering = steps.find(({ kind }) => !ROW_BY_ROW.includes(kind));
  if (gathering !== undefined) return `its ${gathering.kind} step looks at more than one record`;
  return sink.openPartitioned === undefined ? `its sink, ${sink.name}, cannot hold a position` : undefined;
}
