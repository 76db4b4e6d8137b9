import { describe, expect, it, onTestFinished } from "vitest";
import { type DataFrame, Session, t } from "../../entry/index.ts";
import { EmbeddedLog, StreamTest } from "../../entry/testing.ts";
import { temporaryFolder } from "../support/folders.ts";

const idsIn = (session: Session, topic: string, options = {}) =>
  session.readStream
    .format("kafka")
    .options({ subscribe: topic, startingOffsets: "earliest", ...options })
    .load()
    .selectExpr("string(value) id");

const live = (rows: DataFrame) => rows.writeStream.format("live");
const customers = (session: Session, name = "upper(id)") =>
  live(idsIn(session, "customers", { maxOffsetsPerTrigger: 2 }).selectExpr("id", `${name} name`));
const joined = (session: Session, table = "customers") =>
  live(idsIn(session, "orders").join(session.table(table), "id", "left"));

function setUp() {
  const log = new EmbeddedLog();
  for (const topic of ["customers", "orders"]) log.createTopic(topic);
  const session = new Session({ kafka: log });
  onTestFinished(() => session.close());
  const checkpointLocation = temporaryFolder();
  const add = (topic: string, ids: string) =>
    log.append(
      topic,
      [...ids].map((value) => ({ value })),
    );
  return {
    session,
    add,
    startCustomers: (name?: string) =>
      customers(session, name).queryName("customers").options({ checkpointLocation }).start(),
    startOrders: () => joined(session).queryName("orders").start(),
    names: async () => (await session.sql("SELECT name FROM orders ORDER BY id").collect()).map(({ name }) => name),
  };
}

describe("a join with another query's live table", () => {
  it("meets every row that was in Kafka before the batch's own records", async () => {
    const { add, startCustomers, startOrders, names } = setUp();
    add("customers", "abcdefghijklmnop");
    add("orders", "apz");
    await startCustomers();
    const orders = await startOrders();
    await orders.processAllAvailable();
    add("customers", "qrstuvwxy");
    add("orders", "y");
    await orders.processAllAvailable();
    expect(await names()).toEqual(["A", "P", "Y", null]);
  });

  it("gives each of 1,000 orders its name from 300,000 customers that are all still in Kafka", async () => {
    const ids = (count: number, step: number) => Array.from({ length: count }, (_, index) => String(index * step));
    const pipeline = (session: Session) => ({
      orders: joined(session),
      customers: live(idsIn(session, "customers", { maxOffsetsPerTrigger: 50_000 }).selectExpr("id", "id name")),
    });
    const test = await StreamTest.start(pipeline, { topics: { customers: 1, orders: 1 } });
    onTestFinished(() => test.stop());
    test.addData("orders", ids(1000, 300));
    test.addData("customers", ids(300_000, 1));
    await test.expectSql("SELECT count(*) AS named FROM orders WHERE name = id", [{ named: 1000n }]);
  });

  it("reads the table of a stopped query as it is, and goes on to that of its next run", async () => {
    const { add, startCustomers, startOrders, names } = setUp();
    add("customers", "a");
    const first = await startCustomers();
    const orders = await startOrders();
    await first.processAllAvailable();
    await first.stop();
    add("customers", "b");
    add("orders", "a");
    await orders.processAllAvailable();
    await startCustomers();
    add("orders", "b");
    await orders.processAllAvailable();
    expect(await names()).toEqual(["A", "B"]);
  });

  it("fails when that query does, and writes no row without its match", async () => {
    const { session, add, startCustomers, startOrders, names } = setUp();
    session.udf.register("checked", (id: string) => (id === "c" ? JSON.parse("{") : id), t.string());
    await startCustomers("checked(id)");
    const orders = await startOrders();
    add("customers", "abcd");
    add("orders", "d");
    await expect(orders.processAllAvailable()).rejects.toMatchObject({ code: "TABLE_NOT_READY" });
    expect(await names()).toEqual([]);
  });

  it("fails when the table comes back with other columns", async () => {
    const { session, add, startCustomers, startOrders } = setUp();
    const first = await startCustomers();
    const orders = await startOrders();
    await first.stop();
    await customers(session, "length(id)").queryName("customers").start();
    add("orders", "a");
    await expect(orders.processAllAvailable()).rejects.toMatchObject({ code: "TABLE_SCHEMA_CHANGED" });
  });

  it("does not wait for a query that reads this one's table", async () => {
    const { session, add, startCustomers, startOrders, names } = setUp();
    const first = await startCustomers();
    const orders = await startOrders();
    await first.stop();
    const unordered = idsIn(session, "customers").join(session.table("orders"), "id", "left_anti");
    const second = await live(unordered.selectExpr("id", "upper(id) name")).queryName("customers").start();
    add("customers", "a");
    add("orders", "b");
    await Promise.all([orders.processAllAvailable(), second.processAllAvailable()]);
    expect(await names()).toEqual([null]);
  });
});

describe("a pipeline's queries", () => {
  const topics = { customers: 1, orders: 1 };

  it("start in the order of their needs, through views too", async () => {
    const pipeline = (session: Session) => {
      session.table("Customers").createOrReplaceTempView("known");
      return { orders: joined(session, "known"), customers: customers(session) };
    };
    const test = await StreamTest.start(pipeline, { topics });
    onTestFinished(() => test.stop());
    expect(test.queries.map(({ name }) => name)).toEqual(["customers", "orders"]);
    test.addData("orders", ["e"]);
    test.addData("customers", [..."abcde"]);
    await test.expectSql("SELECT * FROM orders", [{ id: "e", name: "E" }]);
  });

  it("cannot read each other's tables in a ring", async () => {
    const ring = (session: Session) => ({ a: joined(session, "b"), b: joined(session, "a") });
    await expect(StreamTest.start(ring, { topics })).rejects.toThrow("a reads b reads a");
  });

  it("cannot read a query that has no table", async () => {
    const pipeline = (session: Session) => ({
      orders: joined(session),
      customers: customers(session).format("console"),
    });
    await expect(StreamTest.start(pipeline, { topics })).rejects.toThrow("which is not a table");
  });
});
