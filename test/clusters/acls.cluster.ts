import { randomBytes } from "node:crypto";
import { setTimeout as delay } from "node:timers/promises";
import kafkajs, { type AclEntry } from "kafkajs";
import { beforeAll, expect, it, onTestFinished, vi } from "vitest";
import { createTopic, withAdmin, withProducer } from "../../scripts/parts/kafka-admin.ts";
import type { KafkaSecurity } from "../../scripts/parts/kafka-security.ts";
import { committedRecords } from "../../scripts/parts/witnesses.ts";
import { temporaryFolder } from "../support/folders.ts";
import { proxyBefore, uniqueName } from "../support/kafka.ts";
import { append, clusterFor, numbered, PATIENCE } from "./cluster.ts";
import { serveCopies, startCopy } from "./running.ts";

const { AclOperationTypes, AclPermissionTypes, AclResourceTypes, ResourcePatternTypes } = kafkajs;
const AWAY_MS = 7000;

const kafka = clusterFor({ authorizer: true });
const security = () => kafka().security as KafkaSecurity;

function login(): Record<string, string> {
  const { username, password } = security();
  return {
    "kafka.security.protocol": "SASL_PLAINTEXT",
    "kafka.sasl.mechanism": "SCRAM-SHA-256",
    "kafka.sasl.jaas.config": `org.apache.kafka.common.security.scram.ScramLoginModule required username="${username}" password="${password}";`,
  };
}

/** Topics go by their whole name, and groups and transactional ids by its start. */
function right(
  operation: "READ" | "WRITE" | "CREATE",
  type: "TOPIC" | "GROUP" | "TRANSACTIONAL_ID",
  name: string,
): AclEntry {
  return {
    principal: `User:${security().username}`,
    host: "*",
    permissionType: AclPermissionTypes.ALLOW,
    operation: AclOperationTypes[operation],
    resourceType: AclResourceTypes[type],
    resourceName: name,
    resourcePatternType: type === "TOPIC" ? ResourcePatternTypes.LITERAL : ResourcePatternTypes.PREFIXED,
  };
}

const grant = (...acl: AclEntry[]) => withAdmin(kafka().brokers, (admin) => admin.createAcls({ acl }));
const revoke = (...filters: AclEntry[]) => withAdmin(kafka().brokers, (admin) => admin.deleteAcls({ filters }));

// What docs/kafka.md asks for, beside the rights to a query's own topics.
beforeAll(async () => {
  await grant(
    right("WRITE", "TRANSACTIONAL_ID", "millrace"),
    right("READ", "GROUP", "millrace"),
    ...(["CREATE", "READ", "WRITE"] as const).map((operation) => right(operation, "TOPIC", "__millrace_commits")),
  );
});

it("does not read a pattern's topic again after its Read ACL was away, with failOnDataLoss=false", async () => {
  const { brokers } = kafka();
  await Promise.all(["events-a", "events-b", "copied"].map((topic) => createTopic(brokers, topic)));
  const fickle = right("READ", "TOPIC", "events-a");
  await grant(fickle, right("READ", "TOPIC", "events-b"), right("WRITE", "TOPIC", "copied"));
  const records = numbered("record ", 100);
  await append(brokers, "events-a", records);

  const proxy = await proxyBefore(security().saslPlaintext);
  const connection = { ...login(), "kafka.bootstrap.servers": proxy.brokers };
  const from = { ...connection, subscribePattern: "events-.*", failOnDataLoss: false, "kafka.fetch.max.wait.ms": 200 };
  const copy = { from, to: { ...connection, topic: "copied" } };
  const service = await serveCopies({ copy }, ["--data-dir", temporaryFolder()]);
  onTestFinished(async () => void (await service.stop()));
  const untilCopied = (...values: string[]) =>
    vi.waitFor(
      async () => expect(await committedRecords(brokers, "copied")).toEqual(expect.arrayContaining(values)),
      PATIENCE,
    );
  await untilCopied(...records);

  await revoke(fickle);
  await (await proxy.next("Metadata")).answered;
  // A batch of the other topic may record a position while this one is out of sight.
  await append(brokers, "events-b", ["meanwhile"]);
  await delay(AWAY_MS);
  await grant(fickle);
  await append(brokers, "events-a", ["last"]);
  await untilCopied("meanwhile", "last");
  expect((await committedRecords(brokers, "copied")).sort()).toEqual([...records, "meanwhile", "last"].sort());
});

it.each([
  { than: "smaller", limit: 20_000, fitting: [...Array<number>(100).fill(1000), 19_000], tooLarge: 50_000 },
  { than: "larger", limit: 3_000_000, fitting: [1000, 2_000_000, 1000], tooLarge: 4_000_000 },
])("writes what fits a limit $than than the default, without DescribeConfigs", async ({ limit, fitting, tooLarge }) => {
  const { brokers } = kafka();
  const [input, output, dead] = ["in", "out", "dead"].map(uniqueName);
  const limited = (topic: string, bytes: number) => createTopic(brokers, topic, 1, { "max.message.bytes": `${bytes}` });
  await Promise.all([limited(input, 2 ** 24), limited(output, limit), limited(dead, 2 ** 24)]);
  await grant(right("READ", "TOPIC", input), right("WRITE", "TOPIC", output), right("WRITE", "TOPIC", dead));
  const write = (sizes: readonly number[]) => {
    const messages = sizes.map((size) => ({ value: randomBytes(size) }));
    return withProducer(brokers, (producer) => producer.send({ topic: input, messages }));
  };
  const sizesIn = async (topic: string) => (await committedRecords(brokers, topic, "%S")).map(Number);

  await write(fitting);
  const to = { ...login(), topic: output, deadLetterTopic: dead };
  const query = await startCopy(security().saslPlaintext, { from: { ...login(), subscribe: input }, to });
  await query.processAllAvailable();
  expect(await sizesIn(output)).toEqual(fitting);

  await write([10, tooLarge, 20]);
  await query.processAllAvailable();
  expect(await sizesIn(output)).toEqual([...fitting, 10, 20]);
  expect(await sizesIn(dead)).toEqual([tooLarge]);
});
