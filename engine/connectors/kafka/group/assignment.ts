import type { Share } from "../../../streaming/sharing/share.ts";

/** What a replica tells the group of itself. Replicas of different releases read this and `Assignment`. */
export interface Application {
  /** Tells data directories apart. */
  readonly storageId: string;
  readonly queries: readonly string[];
  /** Those that it leads now. */
  readonly leading: readonly string[];
}

export interface Assignment {
  readonly shares: readonly (Omit<Share, "group" | "isWhole"> & { readonly query: string })[];
  /** Set for a replica whose data directory is not that of the others. It gets no shares. */
  readonly hasOtherStorage?: true;
}

/**
 * Every replica that has a query gets a share of it. A query's leader stays while it is a member, since a move means
 * loading state, and a query with no leader goes to the replica that leads the fewest.
 */
export function assign(applications: ReadonlyMap<string, Application>): Map<string, Assignment> {
  const all = [...applications].map(([id, application]) => ({ id, ...application }));
  all.sort((a, b) => (a.id < b.id ? -1 : 1));
  const { storageId } = all.find(({ leading }) => leading.length > 0) ?? all[0];
  const members = all
    .filter((member) => member.storageId === storageId)
    .map((member) => ({ ...member, load: member.leading.length, shares: [] as Assignment["shares"][number][] }));
  for (const query of new Set(members.flatMap(({ queries }) => queries))) {
    const having = members.filter(({ queries }) => queries.includes(query));
    let leader = having.find(({ leading }) => leading.includes(query));
    if (leader === undefined) {
      leader = having.reduce((least, member) => (member.load < least.load ? member : least));
      leader.load++;
    }
    for (const [index, member] of having.entries()) {
      member.shares.push({ query, index, count: having.length, leads: member === leader });
    }
  }
  return new Map<string, Assignment>([
    ...all.map(({ id }) => [id, { shares: [], hasOtherStorage: true }] as const),
    ...members.map(({ id, shares }) => [id, { shares }] as const),
  ]);
}
