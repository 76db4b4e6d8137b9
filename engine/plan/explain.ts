import { type AttributeLabel, explainExpression, listed } from "./explain-expression.ts";
import type { Attribute, Expression } from "./logical/expression.ts";
import { outputOf } from "./logical/output.ts";
import type {
  AggregateCall,
  FrameEdge,
  GroupSpec,
  NamedExpression,
  Plan,
  SortKey,
  WindowCall,
} from "./logical/plan.ts";
import type { ScanFilter } from "./table.ts";

export { explainExpression };

const UNITS = [
  ["day", 86_400_000_000],
  ["hour", 3_600_000_000],
  ["minute", 60_000_000],
  ["second", 1_000_000],
  ["millisecond", 1_000],
] as const;

function duration(micros: number): string {
  const [unit, size] = UNITS.find(([, each]) => micros !== 0 && micros % each === 0) ?? ["microsecond", 1];
  return `${micros / size} ${unit}${micros === size ? "" : "s"}`;
}

function scanFilter({ path, operator }: ScanFilter): string {
  return `${path.join(".")} ${operator}`;
}

/** Numbers only the attributes that share a name, from the leaves up, so that the same query always reads the same. */
function labelsFor(root: Plan): AttributeLabel {
  const byName = new Map<string, number[]>();
  const visit = (plan: Plan) => {
    plan.inputs.forEach(visit);
    for (const { id, name } of outputOf(plan)) {
      const ids = byName.get(name) ?? [];
      if (!ids.includes(id)) byName.set(name, [...ids, id]);
    }
  };
  visit(root);
  return ({ id, name }) => {
    const index = byName.get(name)?.indexOf(id) ?? 0;
    return index > 0 ? `${name}#${index + 1}` : name;
  };
}

/** Writes the line of one node. */
class NodeWriter {
  readonly #label: AttributeLabel;

  constructor(label: AttributeLabel) {
    this.#label = label;
  }

  readonly #text = (expression: Expression): string => explainExpression(expression, this.#label);

  #as(text: string, attribute: Attribute): string {
    const name = this.#label(attribute);
    return text === name ? text : `${text} AS ${name}`;
  }

  readonly #named = ({ expression, attribute }: NamedExpression): string => this.#as(this.#text(expression), attribute);

  readonly #sortKey = ({ expression, descending, nullsFirst }: SortKey): string =>
    this.#text(expression) +
    (descending ? " DESC" : "") +
    (nullsFirst !== descending ? "" : ` NULLS ${nullsFirst ? "FIRST" : "LAST"}`);

  readonly #aggregate = ({ name, distinct, args, filter, attribute }: AggregateCall): string => {
    const call = `${name}(${distinct ? "DISTINCT " : ""}${listed(args, this.#text)})`;
    return this.#as(filter === undefined ? call : `${call} FILTER (${this.#text(filter)})`, attribute);
  };

  #edge(edge: FrameEdge): string {
    if (edge.kind === "value") return this.#text(edge.value);
    return edge.kind === "rows" ? `row ${edge.rows > 0 ? "+" : ""}${edge.rows}` : edge.kind;
  }

  readonly #windowCall = ({ name, args, start, end, attribute }: WindowCall): string =>
    this.#as(`${name}(${listed(args, this.#text)}) FROM ${this.#edge(start)} TO ${this.#edge(end)}`, attribute);

  readonly #group = ({ key, sortBy }: GroupSpec): string => this.#text(key) + clause("order", sortBy, this.#sortKey);

  line(plan: Plan): string {
    switch (plan.kind) {
      case "scan":
        return `Scan ${plan.table.name} [${listed(plan.output, this.#label)}]${clause("skipping by", plan.filters, scanFilter)}`;
      case "project":
        return `Project [${listed(plan.columns, this.#named)}]`;
      case "filter":
        return `Filter ${this.#text(plan.condition)}`;
      case "evaluate": {
        const guard = plan.guard === undefined ? "" : ` where ${this.#text(plan.guard)}`;
        return `Evaluate ${this.#as(this.#text(plan.call), plan.attribute)}: ${plan.attribute.type}${guard}`;
      }
      case "generate":
        return `Generate ${plan.outer ? "outer " : ""}${plan.name}(${listed(plan.args, this.#text)})${clause("AS", plan.generated, this.#label)}`;
      case "expand":
        return `Expand ${listed(plan.projections, (row) => `[${listed(row, this.#text)}]`)} AS [${listed(plan.output, this.#label)}]`;
      case "timeWindow": {
        const slide = plan.slideMicros === plan.durationMicros ? "" : ` every ${duration(plan.slideMicros)}`;
        const offset = plan.offsetMicros === 0 ? "" : ` from ${duration(plan.offsetMicros)}`;
        return `TimeWindow ${this.#as(`${duration(plan.durationMicros)}${slide}${offset} of ${this.#text(plan.time)}`, plan.attribute)}`;
      }
      case "aggregate": {
        const sessions = plan.sessionKey === undefined ? "" : " merging sessions";
        return `Aggregate [${listed(plan.aggregates, this.#aggregate)}]${clause("by", plan.keys, this.#named)}${sessions}`;
      }
      case "window":
        return `Window [${listed(plan.calls, this.#windowCall)}]${clause("by", plan.partitionBy, this.#text)}${clause("order", plan.orderBy, this.#sortKey)}`;
      case "join": {
        const on = plan.condition === undefined ? "" : ` on ${this.#text(plan.condition)}`;
        return `Join ${plan.lateral ? "lateral " : ""}${plan.type}${on}${plan.mark ? ` AS ${this.#label(plan.mark)}` : ""}`;
      }
      case "asOfJoin": {
        const on = plan.condition === undefined ? "" : ` on ${this.#text(plan.condition)}`;
        return `AsOfJoin ${plan.type} ${plan.times.map(this.#text).join(` ${plan.operator} `)}${on}`;
      }
      case "applyChanges": {
        const order = plan.sequence === undefined ? "" : ` in order of ${this.#text(plan.sequence)}`;
        const deletes = plan.deletes === undefined ? "" : ` deleting where ${this.#text(plan.deletes)}`;
        const columns = `[${listed(plan.columns, this.#named)}]${plan.history ? " with their history" : ""}`;
        return `ApplyChanges ${columns}${clause("by", plan.keys, this.#text)}${order}${deletes}`;
      }
      case "top":
        return `Top ${plan.last}${clause("by", plan.partitionBy, this.#text)}${clause("order", plan.orderBy, this.#sortKey)}`;
      case "numberRows":
        return "NumberRows";
      case "clockFilter":
        return `ClockFilter ${this.#text(plan.condition)}`;
      case "union":
        return `Union [${listed(plan.output, this.#label)}]`;
      case "deduplicate":
        return `Deduplicate${clause("by", plan.keys, this.#text)}${plan.withinWatermark ? " within the watermark" : ""}`;
      case "sort":
        return `Sort [${listed(plan.keys, this.#sortKey)}]${plan.limit === undefined ? "" : ` keeping ${plan.limit}`}`;
      case "limit":
        return `Limit ${plan.limit ?? "all"}${plan.offset > 0 ? ` offset ${plan.offset}` : ""}`;
      case "watermark":
        return `Watermark ${this.#label(plan.attribute)} - ${duration(plan.delayMicros)}`;
      case "mapPartitions":
        return `MapPartitions ${this.#as(this.#text(plan.object), plan.attribute)}`;
      case "flatMapGroups":
        return this.#as(`FlatMapGroups${clause("by", plan.groups, this.#group)}`, plan.attribute);
      case "flatMapGroupsWithState":
        return this.#as(`FlatMapGroupsWithState ${plan.fn.outputMode} by [${this.#group(plan.group)}]`, plan.attribute);
    }
  }
}

function clause<T>(word: string, items: readonly T[], write: (item: T) => string): string {
  return items.length === 0 ? "" : ` ${word} [${listed(items, write)}]`;
}

/** A tree as text, a node to a line, drawn as Spark draws it. */
export function explainTree<Node>(
  root: Node,
  line: (node: Node) => string,
  inputsOf: (node: Node) => readonly Node[],
): string {
  const lines: string[] = [];
  const pending = [{ node: root, head: "", indent: "" }];
  for (let next = pending.pop(); next !== undefined; next = pending.pop()) {
    const { node, head, indent } = next;
    lines.push(head + line(node));
    for (const [fromLast, input] of inputsOf(node).toReversed().entries()) {
      const [branch, rail] = fromLast === 0 ? ["+- ", "   "] : [":- ", ":  "];
      pending.push({ node: input, head: indent + branch, indent: indent + rail });
    }
  }
  return lines.join("\n");
}

/**
 * A logical plan as an indented tree. A second column with some name is written `name#2`.
 *
 * @example
 * explainPlan(plan); // "Filter id > 1\n+- Scan range(0, 5, 1) [id]"
 */
export function explainPlan(plan: Plan): string {
  const writer = new NodeWriter(labelsFor(plan));
  return explainTree(
    plan,
    (node) => writer.line(node),
    (node) => node.inputs,
  );
}
