import { z } from "zod";
import { type Clock, systemClock } from "../../platform/clock.ts";
import { MillraceError } from "../../platform/error.ts";
import { NoAnswer, Refusal, RegistryHttp } from "./http.ts";
import type { SchemaRegistryOptions } from "./options.ts";
import { remember, type SchemaKey, UnknownKeys } from "./unknown-keys.ts";

export type SchemaFormat = "AVRO" | "PROTOBUF" | "JSON";

export type { SchemaKey };

export interface RegisteredSchema {
  readonly format: SchemaFormat;
  readonly text: string;
  /** The text of every schema that it needs, by the name that it is used under, each after those that it needs. */
  readonly references: ReadonlyMap<string, string>;
}

export interface SubjectVersion extends RegisteredSchema {
  readonly id: number;
  readonly version: number;
}

const NO_SUBJECT = 40401;
const NO_VERSION = 40402;
const NO_SCHEMA = 40403;

/** How a registry, or what stands before it, may take a key that is out of its range. */
const ODD_KEY_STATUSES = [400, 404, 500];

const MAX_REFERENCES = 1000;
/** Keeps look-ups in a flood to some 60 a second. */
const FLOOD_PAUSE_MS = 15;
const FORMATS: readonly string[] = ["AVRO", "PROTOBUF", "JSON"] satisfies SchemaFormat[];

const schemaReply = z.object({
  schema: z.string(),
  schemaType: z.string().nullish(),
  references: z.array(z.object({ name: z.string(), subject: z.string(), version: z.int() })).nullish(),
});
const idReply = z.object({ id: z.int() });
const versionReply = schemaReply.extend({ id: z.int(), version: z.int() });

type SchemaReply = z.output<typeof schemaReply>;
type VersionReply = z.output<typeof versionReply>;

async function unless<T>(errorCodes: readonly number[], request: Promise<T>): Promise<T | undefined> {
  try {
    return await request;
  } catch (error) {
    if (error instanceof Refusal && errorCodes.includes(error.errorCode)) return undefined;
    throw error;
  }
}

function schemaPath(key: SchemaKey): string {
  return `/schemas/${typeof key === "number" ? "ids" : "guids"}/${key}`;
}

function versionsPath(subject: string): string {
  return `/subjects/${encodeURIComponent(subject)}/versions`;
}

/** A client of Confluent Schema Registry's REST API. It keeps what can never change: ids and numbered versions. */
export class RegistryClient {
  readonly #http: RegistryHttp;
  readonly #schemas = new Map<SchemaKey, RegisteredSchema>();
  readonly #keys: UnknownKeys;
  readonly #versions = new Map<string, VersionReply>();

  constructor(options: string | SchemaRegistryOptions, clock: Clock = systemClock) {
    this.#http = new RegistryHttp(options, clock);
    this.#keys = new UnknownKeys(clock);
  }

  /**
   * Undefined only if a registry that is seen to work has no such schema. A key `isSurelyKey` if it came in a header:
   * one from the start of a record may be any bytes.
   */
  async schema(key: SchemaKey, signal?: AbortSignal, isSurelyKey = false): Promise<RegisteredSchema | undefined> {
    const known = this.#schemas.get(key);
    if (known !== undefined || this.#keys.isUnknown(key, isSurelyKey)) return known;
    // This spares a real server, so it is real time whatever the session's clock.
    if (this.#keys.isFlooded) await systemClock.sleep(FLOOD_PAUSE_MS, signal);
    const reply = await this.#lookUp(key, isSurelyKey, signal);
    if (reply === undefined) return undefined;
    this.#keys.found(key);
    return remember(this.#schemas, key, await this.#withReferences(reply, signal));
  }

  /** Whether asking for the key would likely be one more of a flood of requests that come to nothing. */
  addsToFlood(key: SchemaKey): boolean {
    return this.#keys.isFlooded && this.#keys.isUnlikely(key) && !this.#keys.isUnknown(key);
  }

  /** Undefined if the subject, or that version of it, does not exist. */
  async version(subject: string, version: number | "latest"): Promise<SubjectVersion | undefined> {
    const reply = await this.#version(subject, version);
    if (reply !== undefined) this.#keys.found(reply.id);
    return reply && { ...(await this.#withReferences(reply)), id: reply.id, version: reply.version };
  }

  /** Gives the schema's id, whether or not the subject had it already. */
  async register(subject: string, format: SchemaFormat, text: string, signal?: AbortSignal): Promise<number> {
    const body = { schema: text, schemaType: format === "AVRO" ? undefined : format };
    return (await this.#http.request(versionsPath(subject), idReply, signal, body)).id;
  }

  /** Undefined if the key is unknown. Only 40403 says so outright; any other refusal may be about the address. */
  async #lookUp(key: SchemaKey, isSurelyKey: boolean, signal?: AbortSignal): Promise<SchemaReply | undefined> {
    const isUnlikely = !isSurelyKey && this.#keys.isUnlikely(key);
    // It is asked again once the registry has proved itself, in case the first reply was a proxy's while it was away.
    for (const isProven of [false, true]) {
      try {
        const reply = await unless([NO_SCHEMA], this.#http.request(schemaPath(key), schemaReply, signal));
        if (reply === undefined) this.#keys.missed(key, false);
        return reply;
      } catch (error) {
        const mayBeKeysFault = error instanceof NoAnswer && isUnlikely && ODD_KEY_STATUSES.includes(error.status);
        if (!(error instanceof Refusal || mayBeKeysFault)) throw error;
        if (!isProven && !(await this.#answersProperly(signal))) throw this.#notARegistry(key, error.status);
      }
    }
    this.#keys.missed(key, true);
    return undefined;
  }

  /**
   * Whether the route for ids works: it gives a schema, or says in so many words that there is none. Until an id is
   * known, the first is tried, and then that of any subject. A registry with no subject has only its list to show.
   */
  async #answersProperly(signal?: AbortSignal): Promise<boolean> {
    const get = <T>(path: string, reply: z.ZodType<T>) =>
      this.#http.request(path, reply, signal).catch((error) => {
        if (error instanceof Refusal) return error;
        throw error;
      });
    const answersFor = async (id: number) => {
      const reply = await get(schemaPath(id), schemaReply);
      return !(reply instanceof Refusal) || reply.errorCode === NO_SCHEMA;
    };
    const { greatestId } = this.#keys;
    if (greatestId !== undefined) return answersFor(greatestId);
    if (await answersFor(1)) return true;
    const subjects = await get("/subjects", z.array(z.string()));
    if (subjects instanceof Refusal) return false;
    if (subjects.length === 0) return true;
    const latest = await get(`${versionsPath(subjects[0])}/latest`, idReply);
    return !(latest instanceof Refusal) && answersFor(latest.id);
  }

  #notARegistry(key: SchemaKey, status: number): NoAnswer {
    return new NoAnswer(
      status,
      `${this.#http.address} answered ${status} to ${schemaPath(key)}, and does not answer other requests as a schema ` +
        "registry does. Check the address in the option `schemaRegistry`. Apicurio's ends in /apis/ccompat/v6.",
    );
  }

  async #version(subject: string, version: number | "latest", signal?: AbortSignal): Promise<VersionReply | undefined> {
    // A version that a checkpoint or another schema names must stay readable after a soft delete.
    const path = `${versionsPath(subject)}/${version}`;
    const known = this.#versions.get(path);
    if (known !== undefined) return known;
    const get = (query: string) =>
      unless([NO_SUBJECT, NO_VERSION], this.#http.request(path + query, versionReply, signal));
    if (version === "latest") return get("");
    const reply = (await get("")) ?? (await get("?deleted=true"));
    return reply && remember(this.#versions, path, reply);
  }

  async #withReferences(root: SchemaReply, signal?: AbortSignal): Promise<RegisteredSchema> {
    const format = root.schemaType ?? "AVRO";
    if (!FORMATS.includes(format)) {
      throw new MillraceError("UNSUPPORTED_SCHEMA_TYPE", `A schema of the type ${format} cannot be read.`);
    }
    const references = new Map<string, string>();
    const seen = new Set<string>();
    const visit = async (reply: SchemaReply): Promise<void> => {
      for (const { name, subject, version } of reply.references ?? []) {
        if (seen.has(name)) continue;
        if (seen.add(name).size > MAX_REFERENCES) {
          throw new MillraceError("SCHEMA_TOO_LARGE", `A schema refers to more than ${MAX_REFERENCES} others.`);
        }
        const referred = await this.#version(subject, version === -1 ? "latest" : version, signal);
        if (referred === undefined) {
          throw new MillraceError(
            "SCHEMA_NOT_FOUND",
            `A schema refers to version ${version} of the subject \`${subject}\`, which the registry does not have.`,
          );
        }
        await visit(referred);
        references.set(name, referred.schema);
      }
    };
    await visit(root);
    return { format: format as SchemaFormat, text: root.schema, references };
  }
}
