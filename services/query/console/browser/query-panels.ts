import type { QuerySummary, StreamingQueryProgress } from "./api.ts";
import { el } from "./dom.ts";
import { ABSENT, byteSize, counted, duration, instant, sum, whole } from "./format.ts";
import { card, empty, facts, scroller, table } from "./widgets.ts";

const PHASES = [
  ["latestOffset", "Fetch"],
  ["walCommit", "Log offsets"],
  ["addBatch", "Compute and write"],
  ["commitOffsets", "Save state"],
] as const;

const small = (text: string) => el("small", "", text);

export function totalsStrip({ totals, restarts, lastProgress }: QuerySummary): HTMLElement {
  const watermark = lastProgress?.eventTime.watermark;
  const operators = lastProgress?.stateOperators ?? [];
  const stateBytes = byteSize(sum(operators.map((operator) => operator.memoryUsedBytes)));
  const stateRows = counted(sum(operators.map((operator) => operator.numRowsTotal)), "row");
  const bad = totals.malformedRecords + totals.failedRecords;
  return facts("card totals", [
    ["Records in", whole(totals.inputRecords), small(`${counted(totals.outputRows, "row")} out`)],
    ["Watermark", watermark ? instant(watermark) : ABSENT, small(watermark ? "event time, UTC" : "none")],
    ["State", operators.length > 0 ? stateBytes : ABSENT, small(operators.length > 0 ? stateRows : "none")],
    [
      "Bad records",
      el("span", bad > 0 ? "problem" : "", whole(bad)),
      small(`${whole(totals.deadLetters)} dead-lettered`),
    ],
    ["Late records", whole(totals.lateRecords), small("dropped")],
    ["Restarts", whole(restarts), small("after a failure")],
  ]);
}

function partitionsPanel({ lastProgress, partitionLags = {} }: QuerySummary): HTMLElement {
  const offsets: Record<string, number> = Object.assign(
    {},
    ...(lastProgress?.sources ?? []).map((each) => each.endOffset),
  );
  const figure = (value: number | undefined) => (value === undefined ? ABSENT : whole(value));
  const rows = Object.keys({ ...offsets, ...partitionLags })
    .sort((a, b) => a.localeCompare(b, "en", { numeric: true }))
    .map((partition) => [partition, figure(offsets[partition]), figure(partitionLags[partition])]);
  const headings = [
    { label: "Partition" },
    { label: "Next offset", isNumeric: true },
    { label: "Lag", isNumeric: true },
  ];
  return card("Sources", counted(rows.length, "partition"), scroller("Partitions", "short", table(headings, rows)));
}

function phasesPanel({ batchId, numInputRows, durationMs }: StreamingQueryProgress): HTMLElement {
  const max = String(Math.max(1, ...Object.values(durationMs)));
  const rows = PHASES.map(([phase, label]) => [
    label,
    el("progress", { max, value: String(durationMs[phase]), "aria-label": label }),
    duration(durationMs[phase]),
  ]);
  const headings = [{ label: "Phase" }, { label: "Share" }, { label: "Time", isNumeric: true }];
  return card(
    "Latest batch",
    `#${batchId} · ${counted(numInputRows, "record")}`,
    el("div", "phases", table(headings, rows)),
  );
}

function statePanel({ stateOperators }: StreamingQueryProgress): HTMLElement {
  if (stateOperators.length === 0) return card("State", "", empty("Stateless", "It keeps nothing between batches."));
  const operators = stateOperators.map((operator) =>
    table(
      [{ label: operator.operatorName }, { label: "", isNumeric: true }],
      [
        ["Rows held", whole(operator.numRowsTotal)],
        ["Memory", byteSize(operator.memoryUsedBytes)],
        ["Updated by the latest batch", whole(operator.numRowsUpdated)],
        ["Removed by the latest batch", whole(operator.numRowsRemoved)],
      ],
    ),
  );
  return card("State", counted(operators.length, "operator"), scroller("State", "short", ...operators));
}

export function batchPanels(query: QuerySummary): HTMLElement[] {
  const { lastProgress: progress } = query;
  if (progress !== undefined) return [partitionsPanel(query), phasesPanel(progress), statePanel(progress)];
  return [
    el("div", "card wide", empty("No batch yet", "Offsets, timings and state appear when the first one commits.")),
  ];
}
