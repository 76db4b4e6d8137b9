import { api, failureOf } from "./api.ts";
import { BadRecordList } from "./bad-record-list.ts";
import { Chart, type Measure } from "./chart.ts";
import { el, fill, patch } from "./dom.ts";
import { compact, duration, rate, whole } from "./format.ts";
import type { Monitor, WatchedQuery } from "./monitor.ts";
import { PlanGraph } from "./plan-graph.ts";
import { batchPanels, totalsStrip } from "./query-panels.ts";
import { linkTo, type View } from "./view.ts";
import { button, card, empty, failureBox, stateBadge } from "./widgets.ts";

const MEASURES: readonly Measure[] = [
  { key: "recordsPerSecond", title: "Throughput", unit: "records/s", format: rate, formatTick: compact },
  { key: "lag", title: "Lag", unit: "records behind", format: whole, formatTick: compact },
  { key: "batchMs", title: "Batch time", unit: "", isSparse: true, format: duration, formatTick: duration },
];

/** Pauses a query, or resumes a paused one. */
class PauseControl {
  readonly element = button("Pause", () => this.#press());
  readonly problem = el("div", "slot");
  readonly #name: string;
  readonly #onChange: () => void;
  #action: "pause" | "resume" = "pause";
  #isBusy = false;

  constructor(name: string, onChange: () => void) {
    this.#name = name;
    this.#onChange = onChange;
  }

  show({ state }: WatchedQuery): void {
    if (this.#isBusy) return;
    this.#action = state === "paused" ? "resume" : "pause";
    this.element.hidden = state === "finished" || state === "stopped";
    this.element.classList.toggle("primary", state === "paused");
    this.element.ariaDisabled = null;
    patch(this.element, state === "paused" ? "Resume" : "Pause");
  }

  async #press(): Promise<void> {
    if (this.element.ariaDisabled) return;
    this.#isBusy = true;
    // A button that is really disabled would lose the keyboard's focus.
    this.element.ariaDisabled = "true";
    patch(this.element, this.#action === "pause" ? "Finishing the batch…" : "Starting…");
    const failure = await api.control(this.#name, this.#action).then(() => undefined, failureOf);
    fill(this.problem, failure && failureBox(failure));
    this.#isBusy = false;
    this.#onChange();
  }
}

export function queryView(name: string, monitor: Monitor, pollNow: () => void): View {
  const heading = el("div");
  const control = new PauseControl(name, pollNow);
  const summary = el("div", "slot");
  const charts = MEASURES.map((measure) => new Chart(measure));
  const graph = new PlanGraph();
  const panels = el("div", "thirds");
  const badRecords = new BadRecordList();
  const page = el(
    "div",
    "page",
    el("header", "page-header", heading, control.element),
    control.problem,
    summary,
    el("div", "thirds", ...charts.map((chart) => chart.element)),
    card("Plan", "", graph.element),
    panels,
    card("Bad records", "the latest, newest first", badRecords.element),
  );
  const missing = empty(`There is no query named ${name}`, el("a", { href: linkTo("queries") }, "See all the queries"));
  const element = el("div", "", page, missing);

  function showStatus(): WatchedQuery | undefined {
    const query = monitor.find(name);
    page.hidden = query === undefined;
    missing.hidden = query !== undefined || !monitor.isKnown;
    if (query === undefined) return undefined;
    const { error, stuck, lagUnknown, lastProgress } = query;
    const flow =
      lastProgress &&
      `${[...new Set(lastProgress.sources.map((source) => source.description))].join(", ")} → ${lastProgress.sink.description}`;
    patch(
      heading,
      el("div", "title-line", el("h1", "", name), stateBadge(query)),
      el("p", "muted", flow ?? (!error && !stuck && query.message)),
    );
    control.show(query);
    patch(
      summary,
      stuck &&
        failureBox({
          code: "STUCK",
          message: `For ${duration(1000 * stuck.seconds)}, in the step ${stuck.step}: ${stuck.subject}`,
        }),
      error && failureBox(error),
      lagUnknown !== undefined && el("p", "muted", `The lag is unknown. ${lagUnknown}`),
      totalsStrip(query),
    );
    for (const chart of charts) chart.show(query.history.samples);
    patch(panels, ...batchPanels(query));
    return query;
  }

  showStatus();
  return {
    title: name,
    element,
    async refresh() {
      const query = showStatus();
      if (query === undefined) return;
      const detail = await monitor.detailOf(query);
      graph.show(detail.plan);
      badRecords.show([detail]);
    },
    dispose() {
      for (const part of [...charts, graph]) part.dispose();
    },
  };
}
