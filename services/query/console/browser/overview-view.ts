import { sparkline } from "./chart.ts";
import { el, patch } from "./dom.ts";
import { ABSENT, counted, duration, rate, whole } from "./format.ts";
import type { Monitor, WatchedQuery } from "./monitor.ts";
import { linkTo, type View } from "./view.ts";
import { empty, facts, pageHeader, shownState, stateBadge } from "./widgets.ts";

function queryRow(query: WatchedQuery): HTMLElement {
  const { name, message, error, stuck, lag, lagUnknown, totals, lastProgress, history } = query;
  const { recordsPerSecond = null } = history.samples.at(-1) ?? {};
  return el(
    "a",
    { class: "card query-row", href: linkTo("queries", name) },
    el(
      "div",
      "",
      el("div", "title-line", el("h2", "clipped", name), stateBadge(query)),
      el("p", `clipped ${error || stuck ? "problem" : "muted"}`, error?.message ?? message),
    ),
    sparkline(history.samples),
    facts("figures", [
      ["Records/s", recordsPerSecond === null ? ABSENT : rate(recordsPerSecond)],
      ["Lag", lag === null ? el("span", { title: lagUnknown }, "unknown") : whole(lag)],
      ["Batch time", lastProgress ? duration(lastProgress.batchDuration) : ABSENT],
      ["Bad records", whole(totals.malformedRecords + totals.failedRecords)],
    ]),
  );
}

export function overviewView(monitor: Monitor): View {
  const element = el("div", "page");
  function refresh(): void {
    const { queries } = monitor;
    const states = queries.map(shownState);
    const tally = [...new Set(states)].map((state) => `${states.filter((each) => each === state).length} ${state}`);
    const records = queries.reduce((total, query) => total + query.totals.inputRecords, 0);
    const advice = [
      "This service runs no pipeline, and follows no ingest service. You can still ",
      el("a", { href: linkTo("sql") }, "query its tables"),
      ".",
    ];
    patch(
      element,
      pageHeader(
        "Queries",
        queries.length > 0 && `${tally.join(", ")} · ${counted(records, "record")} read since the service started`,
      ),
      ...queries.map(queryRow),
      monitor.isKnown && queries.length === 0 && el("div", "card", empty("No streaming queries", ...advice)),
    );
  }
  refresh();
  return { title: "Queries", element, refresh };
}
