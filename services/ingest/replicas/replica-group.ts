import { randomUUID } from "node:crypto";
import type { Engine } from "../../../engine/api/session/engine.ts";
import type { Assignment } from "../../../engine/connectors/kafka/group/assignment.ts";
import { Membership } from "../../../engine/connectors/kafka/group/membership.ts";
import { MillraceError } from "../../../platform/error.ts";
import type { Storage } from "../../../platform/storage/storage.ts";
import { describeCause } from "../guard/blame.ts";
import type { Seat } from "./seat.ts";

const STORAGE_ID = "storage-id";

export interface GroupOptions {
  readonly name: string;
  /** How long a replica may be silent before the others take over its work. */
  readonly timeoutMs: number;
}

/** Replicas that each had a data directory of their own would each start a query afresh, so they compare this. */
async function storageIdOf(storage: Storage): Promise<string> {
  if ((await storage.stat(STORAGE_ID)) === undefined) await storage.create(STORAGE_ID, Buffer.from(randomUUID()));
  return String(await storage.read(STORAGE_ID));
}

/** This process's place among the replicas of a pipeline. */
export class ReplicaGroup {
  readonly #options: GroupOptions;
  readonly #dataDir: string;
  readonly #engine: Engine;
  #membership: Promise<Membership> | undefined;
  #first: { resolve(): void; reject(error: unknown): void } | undefined;

  constructor(options: GroupOptions, dataDir: string, engine: Engine) {
    this.#dataDir = dataDir;
    this.#options = options;
    this.#engine = engine;
  }

  /** Resolves at the first assignment. Trouble before that is thrown, since it likely means that the set-up is wrong. */
  join(seats: ReadonlyMap<string, Seat>): Promise<void> {
    return new Promise((resolve, reject) => {
      this.#first = { resolve, reject };
      this.#membership = this.#open(seats);
      this.#membership.catch(reject);
    });
  }

  /** Resolves once the shares that the seats have are known to be the group's present ones. */
  async confirm(): Promise<void> {
    await (await this.#membership)?.confirm();
  }

  async leave(): Promise<void> {
    const membership = await this.#membership?.catch(() => undefined);
    await membership?.leave();
    this.#first?.resolve();
  }

  async #open(seats: ReadonlyMap<string, Seat>): Promise<Membership> {
    const { name, timeoutMs } = this.#options;
    const storageId = await storageIdOf(this.#engine.openStorage(this.#dataDir));
    return Membership.open(
      this.#engine.kafka,
      { groupId: `millrace.replicas.${name}`, timeoutMs, storageId, queries: [...seats.keys()] },
      {
        assigned: (assignment) => {
          for (const [query, seat] of seats) {
            const [first, ...others] = this.#dealtWith(query);
            const share = assignment?.shares.find((each) => each.query === first);
            seat.assign(share && { ...share, group: name, ...(others.length > 0 && { isWhole: true }) });
          }
          this.#assigned(assignment);
        },
        troubled: (error) => this.#troubled(error),
      },
    );
  }

  /** These all go where the first of them is dealt. */
  #dealtWith(query: string): string[] {
    return this.#engine.local.declared.companionsOf(query);
  }

  #assigned(assignment: Assignment | undefined): void {
    const { name: group } = this.#options;
    const { logger } = this.#engine;
    if (assignment === undefined) {
      logger.warn({ group }, "The group has given this replica up. Joining again");
    } else if (assignment.hasOtherStorage) {
      const problem = `The other replicas of the group ${group} do not see the data directory ${this.#dataDir}.`;
      const remedy = "Give them all one --data-dir on shared storage, such as an s3:// prefix.";
      this.#troubled(new MillraceError("DATA_DIR_NOT_SHARED", `${problem} ${remedy}`));
    } else {
      const led = assignment.shares.filter((share) => share.leads).map(({ query }) => query);
      const leads = assignment.shares
        .map(({ query }) => query)
        .filter((query) => led.includes(this.#dealtWith(query)[0]));
      logger.info({ group, replicas: assignment.shares[0].count, leads }, "Joined the group");
      this.#first?.resolve();
      this.#first = undefined;
    }
  }

  #troubled(error: unknown): void {
    if (this.#first !== undefined) this.#first.reject(error);
    else this.#engine.logger.warn(describeCause(error), "This replica cannot take its place in the group");
  }
}
