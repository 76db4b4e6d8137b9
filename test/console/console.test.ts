import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import type { Browser, Page } from "playwright-core";
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from "vitest";
import { hasChromium, launchChromium } from "../../scripts/parts/chromium.ts";
import { patienceOf } from "../../services/ingest/guard/patience.ts";
import { addOrders, ordersLog, refusal, startService, type TestService } from "../services/service.ts";
import { temporaryFolder } from "../support/folders.ts";
import { available } from "../support/parts.ts";
import { MARKUP } from "./pipelines/markup.ts";

const log = ordersLog({ shop: MARKUP, cents: 250 }, { shop: "north", cents: 50 });
const dataDir = mkdtempSync(join(tmpdir(), "millrace-"));
let service: TestService;

beforeAll(async () => {
  addOrders(log, `{"shop": ${MARKUP}\u202e`);
  const pipeline = { file: fileURLToPath(new URL("pipelines/markup.ts", import.meta.url)) };
  service = await startService({ pipeline, ingest: { dataDir, workers: 1 }, session: { kafka: log } });
  await service.settle();
});

afterAll(async () => {
  await service.stop();
  rmSync(dataDir, { recursive: true });
});

it("serves its own files only, under a strict policy", async () => {
  const policy = (await service.call("/")).headers.get("content-security-policy");
  expect(policy).toMatch(/^default-src 'none'.*frame-ancestors 'none'/);
  expect(policy).not.toContain("unsafe");
  for (const name of ["..%2Froutes.ts", "tsconfig.json", "missing.js"]) {
    expect(await refusal(service.call(`/console/${name}`))).toMatchObject({ status: 404, code: "NOT_FOUND" });
  }
});

describe.runIf(available("Chromium", hasChromium()))("in Chromium", () => {
  let browser: Browser;
  beforeAll(async () => {
    browser = await launchChromium();
  });
  afterAll(() => browser.close());

  /** The test fails if the page calls another origin, makes an element of data, or logs an error that is not expected. */
  async function open(hash: string, { url = service.url, expected = /^$/ } = {}) {
    const page = await browser.newPage();
    const requests: string[] = [];
    const errors: string[] = [];
    page.on("request", (request) => requests.push(request.url()));
    page.on("console", (message) => errors.push(message.text()));
    page.on("pageerror", (error) => errors.push(String(error)));
    onTestFinished(async () => {
      const images = await page.locator("main img").count();
      await page.close();
      expect(images).toBe(0);
      expect(requests.filter((request) => !request.startsWith(`${url}/`))).toEqual([]);
      expect(errors.filter((error) => !expected.test(error))).toEqual([]);
    });
    await page.clock.install();
    await page.goto(`${url}/${hash}`);
    return { page, requests };
  }

  const textOf = (page: Page, selector: string) =>
    expect.poll(async () => (await page.locator(selector).allInnerTexts()).join("\n"), { timeout: 30_000 });

  async function run(page: Page, sql: string) {
    await page.getByRole("textbox", { name: "SQL" }).fill(sql);
    await page.keyboard.press("Control+Enter");
  }

  it("shows a query's totals, charts and plan, and pauses and resumes it from the keyboard", async () => {
    const { page } = await open("");
    await page.locator(".query-row", { hasText: "totals" }).press("Enter");
    await textOf(page, ".totals").toMatch(/Records in\s+3\b.*State\s+[\d.]+ \w*B\s+3 rows.*Bad records\s+1\b/s);
    await textOf(page, ".step").toMatch(/^StreamScan.*StreamingAggregate.*<img src=x.*WriteStream/s);
    await textOf(page, ".chart").toMatch(/Throughput\s+\d.*Lag\s+0.*Batch time/s);
    expect(await page.locator(".chart canvas").count()).toBe(3);

    await page.getByRole("button", { name: "Pause" }).press("Enter");
    await textOf(page, ".page-header").toMatch(/Paused.*Resume/s);
    expect((await service.get("/v1/queries/totals")).state).toBe("paused");
    await page.keyboard.press("Enter");
    await textOf(page, ".page-header").toMatch(/Running.*Pause/s);
  });

  it("names the step that holds a stuck query, with its lag", async () => {
    const stuck = await startService({
      pipeline: { file: fileURLToPath(new URL("pipelines/stuck.ts", import.meta.url)) },
      ingest: { dataDir: temporaryFolder(), workers: 1, patience: patienceOf(200) },
      session: { kafka: ordersLog({ shop: "a" }, { shop: "b" }) },
    });
    onTestFinished(() => stuck.stop());
    const { page } = await open("#/queries", { url: stuck.url });
    await textOf(page, ".query-row").toMatch(/hook\s+Stuck\s+Stuck for \d+ s in the step sink: foreachBatch.*Lag\s+2/s);
    expect(await page.locator('nav [data-state="stuck"]').count()).toBe(1);
    await page.locator(".query-row").press("Enter");
    await textOf(page, ".failure").toMatch(/STUCK.*sink: foreachBatch/s);
  });

  it("draws each branch of a plan, and fits a phone", async () => {
    const { page } = await open("#/queries?name=shares");
    await expect.poll(() => page.locator(".step.source").count(), { timeout: 30_000 }).toBe(2);
    await expect.poll(() => page.locator(".plan path").count()).toBe((await page.locator(".step").count()) - 1);
    await page.setViewportSize({ width: 360, height: 700 });
    await page.locator("summary").first().click();
    await page.locator(".as-hex").waitFor();
    expect(await page.evaluate("document.documentElement.scrollWidth")).toBe(360);
  });

  it("shows bad records, tables and UDFs as text", async () => {
    const { page } = await open("#/bad-records");
    await page.locator("summary", { hasText: "orders-0 @ 2" }).first().press("Enter");
    await textOf(page, ".as-text").toBe(`{"shop": ${MARKUP}\\u{202e}`);
    await textOf(page, ".as-hex").toMatch(/^0000 {2}7b 22 73 68 6f 70 22 3a .*e2 80 ae/s);

    await page.goto(`${service.url}/#/tables?name=totals`);
    await textOf(page, ".schema td").toBe(`${MARKUP}\nKey\nstring\ncents\nbigint`);

    await page.getByRole("link", { name: "Functions" }).click();
    await textOf(page, ".functions").toContain(MARKUP);
    await page.keyboard.type("from_json");
    await textOf(page, ".functions strong").toMatch(/^from_json/);

    await page.goto(`${service.url}/#/queries?name=${encodeURIComponent(MARKUP)}`);
    await textOf(page, "main").toContain(`There is no query named ${MARKUP}`);
  });

  it("runs SQL, keeping every digit, capping large results and pointing at mistakes", async () => {
    const { page } = await open("#/sql?name=totals", { expected: /status of 400/ });
    await textOf(page, ".result td").toContain(`${MARKUP}\n250`);

    await run(
      page,
      `SELECT 9007199254740993 AS __proto__, 12345678901234567890.1234567890BD AS \`1\`, NULL AS n,
        named_struct('a', array(9223372036854775807)) AS \`,"rows":[\`, '"},{\\\\' AS s`,
    );
    await textOf(page, ".result td").toBe(
      ["9007199254740993", "12345678901234567890.1234567890", "null", '{"a":[9223372036854775807]}', '"},{\\'].join(
        "\n",
      ),
    );

    await run(page, "SELECT * FROM range(1500)");
    await textOf(page, ".toolbar").toMatch(/The first 1,000 of 1,500 rows in \d/);
    expect(await page.locator(".result tbody tr").count()).toBe(1000);
    await run(page, "SELECT repeat('x', 9000) AS x FROM range(600)");
    await textOf(page, ".toolbar").toMatch(/The first \d+ rows of a larger result/);
    await run(page, "SELECT * FROM range(0)");
    await textOf(page, ".result").toContain("No rows");

    await run(page, "SELECT 1,\n  cants FROM totals");
    await textOf(page, ".failure pre").toMatch(/^( +)cants FROM totals\n\1\^{5}$/);

    await run(page, "SELECT sum(hash(a.id, b.id)) FROM range(1000000) a, range(1000000) b");
    await page.keyboard.press("Escape");
    await textOf(page, ".toolbar").toContain("Cancelled after");
  });

  it("does not poll while it is hidden", async () => {
    const { page, requests } = await open("#/functions");
    const setHidden = (value: boolean) =>
      page.evaluate(`Object.defineProperty(document, "hidden", { value: ${value}, configurable: true });
        document.dispatchEvent(new Event("visibilitychange"))`);
    await textOf(page, ".connection").toBe("Live");
    await setHidden(true);
    await page.clock.runFor(60_000);
    requests.length = 0;
    await page.clock.runFor(60_000);
    expect(requests).toEqual([]);
    await Promise.all([page.waitForRequest("**/v1/queries"), setHidden(false)]);
  });

  it("says when it has lost the service, and recovers", async () => {
    const { page } = await open("#/queries", { expected: /ERR_INTERNET_DISCONNECTED/ });
    await textOf(page, ".connection").toBe("Live");
    await page.context().setOffline(true);
    await textOf(page, ".banner").toMatch(/does not answer\. What you see is from \d\d:/);
    await page.context().setOffline(false);
    await page.clock.runFor(3000);
    await textOf(page, ".connection").toBe("Live");
    await textOf(page, ".banner").toBe("");
  });

  it("asks for the token, and keeps it out of every URL", async () => {
    const token = "correct-horse";
    const guarded = await startService({ token, pipeline: {} });
    onTestFinished(() => guarded.stop());
    const { page, requests } = await open("", { url: guarded.url, expected: /status of 401/ });
    await page.getByLabel("Token").fill("wrong");
    await page.keyboard.press("Enter");
    await textOf(page, ".token-form").toContain("did not accept");
    await page.getByLabel("Token").fill(token);
    await page.keyboard.press("Enter");
    await textOf(page, "main").toContain("No streaming queries");
    await page.reload();
    await textOf(page, ".connection").toBe("Live");
    expect([...requests, page.url()].join()).not.toContain(token);
  });

  it("shows why a query failed", async () => {
    const { page } = await open("#/queries?name=shares");
    addOrders(log, { shop: "south", cents: 0 });
    await textOf(page, ".failure").toContain("DIVIDE_BY_ZERO");
  });
});
