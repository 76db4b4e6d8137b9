import type { Action } from "./actions.ts";
import { flagProperty } from "./properties.ts";
import type { TableState } from "./state.ts";

const DOMAIN = "delta.rowTracking";

/** In a table that tracks rows, gives the new files of the commit after `state` the ids that follow the highest. */
export function withRowIds(actions: readonly Action[], state: TableState): readonly Action[] {
  if (!state.hasFeature("rowTracking") || flagProperty(state, "delta.rowTrackingSuspended")) return actions;
  const before: number = JSON.parse(state.domains.get(DOMAIN)?.configuration ?? "{}").rowIdHighWaterMark ?? -1;
  let highest = before;
  const numbered = actions.map((action) => {
    const { add } = action;
    if (!add || typeof add.baseRowId === "number") return action;
    const baseRowId = highest + 1;
    highest += JSON.parse(add.stats as string).numRecords;
    return { add: { ...add, baseRowId, defaultRowCommitVersion: state.version + 1 } };
  });
  if (highest === before) return numbered;
  const configuration = JSON.stringify({ rowIdHighWaterMark: highest });
  return [...numbered, { domainMetadata: { domain: DOMAIN, configuration, removed: false } }];
}
