import { systemClock } from "../../../../platform/clock.ts";
import type { Cluster } from "../client/cluster.ts";
import { kafkajsMessage, tolerating } from "../client/message.ts";
import { type Application, type Assignment, assign } from "./assignment.ts";

/** Kafka admits only members that have a protocol in common, so a change to what they exchange needs a new name. */
const PROTOCOL = "shares-1";
const LONGEST_HEARTBEAT_MS = 1000;
const RETRY_MS = 1000;

const ILLEGAL_GENERATION = 22;
const UNKNOWN_MEMBER_ID = 25;
const REBALANCE_IN_PROGRESS = 27;
const MEMBER_ID_REQUIRED = 79;
const CALLS_TO_JOIN = [ILLEGAL_GENERATION, UNKNOWN_MEMBER_ID, REBALANCE_IN_PROGRESS, MEMBER_ID_REQUIRED];

/** The coordinator holds these answers back until all members are there, or the group's timeout has passed. */
const WAITING_FOR_OTHERS = ["JoinGroup", "SyncGroup"];

export interface MemberOptions extends Omit<Application, "leading"> {
  readonly groupId: string;
  readonly timeoutMs: number;
}

export interface MemberEvents {
  /** With nothing, when the group has given this member up. */
  assigned(assignment: Assignment | undefined): void;
  /** The member keeps trying, and keeps its assignment meanwhile. */
  troubled(error: unknown): void;
}

interface Joined {
  readonly generationId: number;
  readonly leaderId: string;
  readonly memberId: string;
  readonly members: readonly { readonly memberId: string; readonly memberMetadata: Buffer }[];
}

const encode = (value: Application | Assignment) => Buffer.from(JSON.stringify(value));

/** Speaks Kafka's group protocol: joins, deals out the shares when it is chosen to, and sends heartbeats. */
export class GroupMember {
  readonly #cluster: Cluster;
  readonly #options: MemberOptions;
  readonly #events: MemberEvents;
  readonly #leaving = new AbortController();
  readonly #doubters = new Set<() => void>();
  #memberId = "";
  #generation: number | undefined;
  #leading: readonly string[] = [];

  constructor(cluster: Cluster, options: MemberOptions, events: MemberEvents) {
    this.#cluster = cluster;
    this.#options = options;
    this.#events = events;
  }

  /** Stays in the group until `leave`. */
  async run(): Promise<void> {
    const { signal } = this.#leaving;
    while (!signal.aborted) {
      try {
        await (this.#generation === undefined ? this.#join() : this.#heartbeat());
      } catch (error) {
        if (!signal.aborted) this.#events.troubled(error);
        await systemClock.sleep(RETRY_MS, signal);
      }
    }
  }

  /** Resolves once the group has accepted a heartbeat that was sent after this call. */
  confirm(): Promise<void> {
    return new Promise((resolve) => this.#doubters.add(resolve));
  }

  /** Lets the others take over without waiting for the timeout. */
  async leave(): Promise<void> {
    this.#leaving.abort();
    if (this.#memberId !== "") await this.#send("LeaveGroup", {});
  }

  async #join(): Promise<void> {
    const { timeoutMs, storageId, queries } = this.#options;
    const joined = await this.#send<Joined>("JoinGroup", {
      sessionTimeout: timeoutMs,
      rebalanceTimeout: timeoutMs,
      protocolType: "millrace",
      groupProtocols: [{ name: PROTOCOL, metadata: encode({ storageId, queries, leading: this.#leading }) }],
    });
    if (joined.outcome === 0 || joined.outcome === MEMBER_ID_REQUIRED) this.#memberId = joined.memberId;
    if (joined.outcome !== 0) return;
    const { generationId, leaderId, members } = joined;
    const applications = new Map(members.map((each) => [each.memberId, JSON.parse(each.memberMetadata.toString())]));
    const assignments = leaderId === this.#memberId ? [...assign(applications)] : [];
    const synced = await this.#send<{ memberAssignment: Buffer }>("SyncGroup", {
      generationId,
      groupAssignment: assignments.map(([memberId, each]) => ({ memberId, memberAssignment: encode(each) })),
    });
    if (synced.outcome !== 0) return;
    const assignment: Assignment = JSON.parse(synced.memberAssignment.toString());
    this.#generation = generationId;
    this.#leading = assignment.shares.filter(({ leads }) => leads).map(({ query }) => query);
    this.#events.assigned(assignment);
  }

  async #heartbeat(): Promise<void> {
    const { signal } = this.#leaving;
    await systemClock.sleep(Math.min(LONGEST_HEARTBEAT_MS, this.#options.timeoutMs / 5), signal);
    if (signal.aborted) return;
    const doubters = [...this.#doubters];
    const { outcome } = await this.#send("Heartbeat", { groupGenerationId: this.#generation });
    if (outcome !== 0) {
      this.#generation = undefined;
      return;
    }
    for (const resolve of doubters) {
      this.#doubters.delete(resolve);
      resolve();
    }
  }

  /** A call to join again is an answer, and comes back as the `outcome`. Other errors are retried or thrown. */
  async #send<Reply>(name: string, fields: object): Promise<Reply & { readonly outcome: number }> {
    const { groupId, timeoutMs } = this.#options;
    const message = kafkajsMessage<Reply & { errorCode: number }>(name, 1, {
      ...fields,
      groupId,
      memberId: this.#memberId,
    });
    const coordinator = { kind: "group", id: groupId } as const;
    const reply = await this.#cluster.atCoordinator(
      coordinator,
      `keep the group ${groupId}`,
      tolerating(message, CALLS_TO_JOIN),
      WAITING_FOR_OTHERS.includes(name) ? timeoutMs : 0,
    );
    if (reply.outcome === UNKNOWN_MEMBER_ID) {
      this.#memberId = "";
      this.#leading = [];
      this.#events.assigned(undefined);
    }
    return reply;
  }
}
