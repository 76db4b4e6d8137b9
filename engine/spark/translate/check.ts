import { MillraceError } from "../../../platform/error.ts";
import { builtinFunctions } from "../../functions/registry.ts";
import type { SqlFunction } from "../../plan/analyzer/context.ts";
import type { CallExpr, Expr } from "../../plan/syntax/expr.ts";
import type { Query } from "../../plan/syntax/query.ts";
import { sourcesOf } from "../../plan/syntax/sources.ts";
import { partsOf } from "../../plan/syntax/walk.ts";
import type { LocalContext } from "./context.ts";
import { checkOptionNames, sourceOptions } from "./options.ts";
import { needsJavaScript, notOnSpark, onlyInMillrace } from "./refusals.ts";

/** A message is a tree, so a Dataset or a Column that is used twice is sent twice, which can double at every level. */
const MAX_PARTS = 500_000;

/** A .proto file or its text. Spark reads only compiled descriptor sets. */
const PROTO_SOURCE = /\.proto$|\bmessage\s+\w+\s*\{/;

function textOf(expr: Expr | undefined): string {
  return expr?.kind === "literal" && typeof expr.value === "string" ? expr.value : "";
}

function checkFormatCall(name: string, args: readonly Expr[]): void {
  if (name.endsWith("_protobuf") && PROTO_SOURCE.test(textOf(args[2]))) {
    throw notOnSpark(
      `On Spark, \`${name}\` cannot read a .proto file.`,
      "Give it the bytes of a descriptor set, from `protoc --include_imports --descriptor_set_out`.",
    );
  }
  const options = args.at(-1);
  if (name.endsWith("_csv") && options?.kind === "call" && options.name.toLowerCase() === "map") {
    checkOptionNames(`\`${name}\``, options.args.filter((_, index) => index % 2 === 0).map(textOf));
  }
}

/** Refuses what Spark cannot run, without asking it. Of several such steps it names the one nearest the source. */
export class PlanCheck {
  /** The SQL functions that the checked syntax calls, each after those that it calls itself. */
  readonly functions = new Set<SqlFunction>();
  readonly #context: LocalContext;
  readonly #queries = new Map<Query, number>();
  readonly #parts = new Map<object, number>();

  constructor(context: LocalContext) {
    this.#context = context;
  }

  /** Checks a query and the views that it reads, and gives the number of its parts. */
  async check(query: Query): Promise<number> {
    const known = this.#queries.get(query);
    if (known !== undefined) return known;
    let size = 0;
    for (const source of sourcesOf(query)) {
      const view = source.kind === "table" ? await this.#context.findTable(source.name) : undefined;
      if (view !== undefined) size += await this.check(view);
    }
    size += await this.#visit(query);
    if (size > MAX_PARTS) {
      const remedy = "Write out a part and read it back.";
      throw new MillraceError("QUERY_TOO_COMPLEX", `Spelt out, the query has over ${MAX_PARTS} parts. ${remedy}`);
    }
    this.#queries.set(query, size);
    return size;
  }

  async #visit(part: object): Promise<number> {
    const known = this.#parts.get(part);
    if (known !== undefined) return known;
    // Noted at once, for a SQL function that calls itself.
    this.#parts.set(part, 1);
    // Going on from the microtask queue keeps a long chain of steps off the call stack.
    await undefined;
    const node = part as Query | Expr;
    let size = 1;
    if (node.kind !== "read" && node.kind !== "source")
      for (const each of partsOf(part)) size += await this.#visit(each);
    if (node.kind === "call") await this.#checkCall(node);
    else this.#checkStep(node);
    this.#parts.set(part, size);
    return size;
  }

  #checkStep(node: Query | Expr): void {
    switch (node.kind) {
      case "read":
        sourceOptions(node.request, this.#context.kafka);
        return;
      case "deferred":
        if (node.usesObjects) throw needsJavaScript(`The step \`${node.label}\``);
        if (node.isOwn) throw onlyInMillrace(`The step \`${node.label}\``);
        return;
      case "watermark":
        if (node.idleTimeoutMicros !== undefined) throw onlyInMillrace("The option `idleTimeout` of `withWatermark`");
        if (node.maxFutureSkewMicros !== undefined)
          throw onlyInMillrace("The option `maxFutureSkew` of `withWatermark`");
        return;
      case "invoke":
      case "fromObject":
        throw needsJavaScript(`The step \`${node.label}\``);
      case "map":
      case "flatMap":
      case "mapPartitions":
      case "flatMapGroups":
      case "flatMapGroupsWithState":
        throw needsJavaScript(`The step \`${node.kind}\``);
    }
  }

  async #checkCall(call: CallExpr): Promise<void> {
    const name = call.name.toLowerCase();
    const routine = call.definition ?? this.#context.findFunction(name);
    if (routine === undefined) return;
    if (routine.kind === "createFunction") return this.#checkSqlFunction(routine);
    if (routine.extension) throw onlyInMillrace(`The function \`${call.name}\``);
    if (routine !== builtinFunctions.get(name)) throw needsJavaScript(`The function \`${call.name}\``);
    checkFormatCall(name, call.args);
  }

  async #checkSqlFunction(fn: SqlFunction): Promise<void> {
    if (builtinFunctions.has(fn.name.toLowerCase())) {
      throw notOnSpark(`On Spark, the SQL function \`${fn.name}\` cannot hide the built-in one.`, "Rename it.");
    }
    await this.#visit(fn);
    await requireNoView(fn.body, this.#context, `the SQL function \`${fn.name}\``);
    this.functions.add(fn);
  }
}

/** Only a whole statement can be sent with the views that it reads. `where` finishes a sentence. */
export async function requireNoView(syntax: object, context: LocalContext, where: string): Promise<void> {
  for (const source of sourcesOf(syntax)) {
    if (source.kind !== "table" || (await context.findTable(source.name)) === undefined) continue;
    throw notOnSpark(
      `On Spark, a subquery in ${where} cannot read the view \`${source.name.join(".")}\`.`,
      "Write the subquery in session.sql, or use a join.",
    );
  }
}
