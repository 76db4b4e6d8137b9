import { setTimeout as delay } from "node:timers/promises";
import { crc32 } from "@node-rs/crc32";
import { Random } from "../fuzz/random.ts";
import type { Api } from "../parts/kafka-frames.ts";
import { breakTransaction, deliverLate } from "../parts/kafka-late-request.ts";
import type { Fault, KafkaProxy, ProxiedRequest } from "../parts/kafka-proxy.ts";
import { API_TIMEOUT_MS, REQUEST_TIMEOUT_MS } from "./queries.ts";

const KINDS = [
  "drop request",
  "drop reply",
  "cut request",
  "cut reply",
  "slow request",
  "slow reply",
  "late",
  "late, abort",
] as const;
type Kind = (typeof KINDS)[number];

const LATEST_MS = 15_000;

/**
 * The mean time between two faults of an API. Going by time rather than by requests keeps the busy APIs from crowding
 * out the rare ones. A fault in the group's protocol stops whole replicas, so those are the farthest apart.
 */
const USUAL_GAP_MS = 5000;
const GAPS_MS: Partial<Record<Api, number>> = {
  EndTxn: 800,
  Produce: 2000,
  InitProducerId: 3000,
  AddPartitionsToTxn: 3000,
  AddOffsetsToTxn: 3000,
  TxnOffsetCommit: 3000,
  Heartbeat: 20_000,
  JoinGroup: 30_000,
  SyncGroup: 30_000,
};

/** An API's faults come from a shuffled deck, so each kind comes up, in an order that only the seed decides. */
interface Lane {
  readonly random: Random;
  readonly counts: Partial<Record<Kind, number>>;
  deck: Kind[];
  dueAtMs: number;
}

function deckOf(api: Api): Kind[] {
  const kinds = KINDS.filter((kind) => kind !== "late, abort");
  if (api === "EndTxn") return [...kinds, "late", "late", ...Array<Kind>(4).fill("late, abort")];
  return api === "Produce" || api === "TxnOffsetCommit" ? [...KINDS] : kinds;
}

/** Seeded faults in every API that passes the proxy. */
export class Storm {
  total = 0;
  /** How many EndTxns reached their broker while a later transaction of their producer was under way. */
  lateEnds = 0;
  readonly struckClients = new Set<string | undefined>();
  readonly lines: string[] = [];
  readonly #proxy: KafkaProxy;
  readonly #seed: number;
  readonly #lanes = new Map<Api, Lane>();
  readonly #calm = new AbortController();
  readonly #held: Promise<unknown>[] = [];

  constructor(proxy: KafkaProxy, seed: number, isExposed: (api: Api) => boolean) {
    this.#proxy = proxy;
    this.#seed = seed;
    proxy.rule((request) => (!this.#calm.signal.aborted && isExposed(request.api) ? this.#strike(request) : undefined));
  }

  /** The counts by API and kind, for `console.table`. */
  get table(): Record<string, Partial<Record<Kind, number>>> {
    const rows = [...this.#lanes].map(([api, { counts }]) => [
      api,
      Object.fromEntries(KINDS.map((kind) => [kind, counts[kind] ?? 0])),
    ]);
    return Object.fromEntries(rows.sort());
  }

  /** Resolves once every request that was held has landed. */
  async calm(): Promise<void> {
    this.#calm.abort();
    await Promise.race([Promise.all(this.#held), delay(LATEST_MS, undefined, { ref: false })]);
  }

  #strike(request: ProxiedRequest): Fault | undefined {
    const { api, version, clientId, transactionalId = "", broker } = request;
    const lane = this.#laneOf(api);
    if (performance.now() < lane.dueAtMs) return undefined;
    lane.dueAtMs = performance.now() + lane.random.below(2 * (GAPS_MS[api] ?? USUAL_GAP_MS));
    if (lane.deck.length === 0) lane.deck = lane.random.shuffled(deckOf(api));
    const kind = lane.deck.pop() as Kind;
    lane.counts[kind] = (lane.counts[kind] ?? 0) + 1;
    this.total++;
    this.struckClients.add(clientId);
    this.#held.push(request.answered);
    this.#note(`${kind}: ${api} v${version} to broker ${broker} from ${clientId} ${transactionalId}`);
    return this.#faultOf(kind, request, lane.random);
  }

  #faultOf(kind: Kind, request: ProxiedRequest, random: Random): Fault {
    if (kind === "late" || kind === "late, abort") return this.#late(request, kind === "late, abort", random);
    const side = kind.endsWith("request") ? "request" : "reply";
    if (kind.startsWith("drop")) return { drop: side };
    if (kind.startsWith("cut")) return { cut: side };
    // On either side of the client's timeout.
    const holdMs = random.below(3 * REQUEST_TIMEOUT_MS);
    return { hold: side, until: () => delay(holdMs) };
  }

  #late(request: ProxiedRequest, aborts: boolean, random: Random): Fault {
    const { api, transactionalId } = request;
    const places: Api[] = ["Produce", "Produce", "Produce", "AddPartitionsToTxn", "AddOffsetsToTxn", "TxnOffsetCommit"];
    const place = random.pick(places);
    const after = transactionalId === undefined ? undefined : place;
    return deliverLate(this.#proxy, {
      after,
      atTheLatest: delay(LATEST_MS, undefined, { ref: false }),
      onLanded: () => {
        this.#note(`landed after ${after ?? "the next request"}: ${api} from ${request.clientId} ${transactionalId}`);
        if (api === "EndTxn") this.lateEnds++;
        if (aborts) breakTransaction(this.#proxy, request, delay(API_TIMEOUT_MS + REQUEST_TIMEOUT_MS));
      },
    });
  }

  #laneOf(api: Api): Lane {
    const lane = this.#lanes.get(api) ?? {
      random: new Random(crc32(api, this.#seed)),
      counts: {},
      deck: [],
      dueAtMs: 0,
    };
    this.#lanes.set(api, lane);
    return lane;
  }

  #note(line: string): void {
    this.lines.push(`${new Date().toISOString()} ${line}`);
  }
}
