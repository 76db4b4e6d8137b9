import type { DataType } from "../../../schemas/data-type.ts";
import { type Expression, reference } from "../../plan/logical/expression.ts";
import { ExpressionIds } from "../../plan/logical/identity.ts";
import { splitJoinCondition } from "../../plan/logical/join-condition.ts";
import { outputOf } from "../../plan/logical/output.ts";
import type { Plan, PlanOf } from "../../plan/logical/plan.ts";
import { nodesOf } from "../../plan/logical/traverse.ts";

/** The id of the attribute where a value first appears, then fields within it. */
type Path = readonly number[];

interface KeyPart {
  readonly path: Path;
  readonly type: DataType;
  readonly isWindow?: boolean;
}

type Key = readonly KeyPart[];

/** Joins multiply their sides' keys, and a few are enough. */
const MOST_KEYS = 8;

/** What is known of which values identify a plan's rows. */
export class RowKeys {
  /** The best first. */
  readonly keys: readonly Key[];
  /** For the attributes that are copies of others, or of their fields. */
  readonly paths: ReadonlyMap<number, Path>;

  constructor(keys: readonly Key[] = [], paths: ReadonlyMap<number, Path> = new Map()) {
    this.keys = keys.slice(0, MOST_KEYS);
    this.paths = paths;
  }

  pathOf(expression: Expression): Path | undefined {
    if (expression.kind === "attribute") return this.paths.get(expression.id) ?? [expression.id];
    if (expression.kind === "cast" && expression.convert === undefined) return this.pathOf(expression.args[0]);
    return expression.kind === "field" ? this.pathOf(expression.args[0])?.concat(expression.index) : undefined;
  }

  /** The position of the expression that gives the value at `path`, or -1. */
  positionOf(expressions: readonly Expression[], ...path: Path): number {
    return expressions.findIndex((each) => this.pathOf(each)?.join() === path.join());
  }

  /** The positions of some of the expressions that together identify a row. */
  among(expressions: readonly Expression[], keys = this.keys): number[] | undefined {
    const at = (...path: Path) => this.positionOf(expressions, ...path);
    const positionsOf = ({ path, type, isWindow }: KeyPart): number[] => {
      if (at(...path) >= 0 || type.kind !== "struct") return [at(...path)];
      // Either end of a window tells which window it is.
      if (isWindow) return [at(...path, 0) >= 0 ? at(...path, 0) : at(...path, 1)];
      return type.fields.flatMap((field, index) => positionsOf({ path: [...path, index], type: field.type }));
    };
    return keys.map((key) => key.flatMap(positionsOf)).find((positions) => !positions.includes(-1));
  }

  /** The key that these expressions make, if each is a column or a field. */
  keyOf(expressions: readonly Expression[]): Key[] {
    const key = expressions.flatMap((each) => {
      const path = this.pathOf(each);
      return path ? [{ path, type: each.type }] : [];
    });
    return key.length === expressions.length ? [key] : [];
  }
}

function isWindowKey(aggregate: PlanOf<"aggregate">, index: number): boolean {
  const { expression } = aggregate.keys[index];
  const makesIt = (node: Plan) =>
    node.kind === "timeWindow" && expression.kind === "attribute" && node.attribute.id === expression.id;
  return index === aggregate.sessionKey || nodesOf(aggregate).some(makesIt);
}

function joinKeys(join: PlanOf<"join">): RowKeys {
  const { type } = join;
  const [left, right] = join.inputs.map(rowKeysOf);
  if (type === "semi" || type === "anti" || type === "mark" || type === "single") return left;
  const paths = new Map([...left.paths, ...right.paths]);
  const { keys: compared, nullSafe } = splitJoinCondition(join);
  // A row that matches nothing on one side could look like one that matches nothing on the other.
  if (type === "full" || join.lateral) return new RowKeys([], paths);
  const sides = [left, right];
  const keeps = (side: number) =>
    type !== (side === 0 ? "right" : "left") && sides[1 - side].among(compared[1 - side]) !== undefined;
  const keys = [
    ...sides.flatMap((side, at) => (keeps(at) ? side.keys : [])),
    ...left.keys.flatMap((own) => right.keys.map((other) => [...own, ...other])),
  ];
  // The output may have just one of two columns that are equal.
  const asOnSide = (to: number) => (part: KeyPart) => {
    const index = sides[1 - to].positionOf(compared[1 - to], ...part.path);
    const path = index < 0 || nullSafe[index] ? undefined : sides[to].pathOf(compared[to][index]);
    return path ? { ...part, path } : part;
  };
  const alike = type === "inner" ? [0, 1].flatMap((to) => keys.map((key) => key.map(asOnSide(to)))) : [];
  return new RowKeys([...keys, ...alike], paths);
}

export function rowKeysOf(plan: Plan): RowKeys {
  const [input] = plan.inputs;
  switch (plan.kind) {
    case "aggregate":
      return new RowKeys([
        plan.keys.map(({ attribute: { id, type } }, index) => ({
          path: [id],
          type,
          isWindow: isWindowKey(plan, index),
        })),
      ]);
    case "applyChanges": {
      const ids = new ExpressionIds();
      const columns = plan.keys.flatMap(
        (key) => plan.columns.find(({ expression }) => ids.idOf(expression) === ids.idOf(key))?.attribute ?? [],
      );
      const isWhole = columns.length === plan.keys.length && plan.history === undefined;
      return new RowKeys(isWhole ? new RowKeys().keyOf(columns.map(reference)) : []);
    }
    case "project": {
      const below = rowKeysOf(input);
      const paths = plan.columns.map(({ attribute, expression }) => [attribute.id, below.pathOf(expression)] as const);
      return new RowKeys(below.keys, new Map(paths.flatMap(([id, path]) => (path ? [[id, path]] : []))));
    }
    case "deduplicate": {
      const below = rowKeysOf(input);
      return new RowKeys([...(plan.withinWatermark ? [] : below.keyOf(plan.keys)), ...below.keys], below.paths);
    }
    case "top": {
      const below = rowKeysOf(input);
      const { partitionBy, rank, ranking, offset, last } = plan;
      const one = ranking === "rows" && last - offset <= 1 ? below.keyOf(partitionBy) : [];
      const numbered = ranking === "rows" && rank ? below.keyOf([...partitionBy, reference(rank)]) : [];
      return new RowKeys([...one, ...below.keys, ...numbered], below.paths);
    }
    case "join":
      return joinKeys(plan);
    case "asOfJoin":
    case "filter":
    case "numberRows":
    case "clockFilter":
    case "evaluate":
    case "sort":
    case "limit":
    case "window":
    case "watermark":
      return rowKeysOf(input);
    default:
      return new RowKeys();
  }
}

/** The positions of the columns that identify a plan's rows, if it has them. */
export function keyColumnsOf(plan: Plan): number[] | undefined {
  const columns = rowKeysOf(plan).among(outputOf(plan).map(reference));
  return columns && [...new Set(columns)];
}

/** Whether the plan shows that no two of its rows agree on these columns. */
export function isKeyOf(plan: Plan, columns: readonly number[]): boolean {
  return rowKeysOf(plan).among(columns.map((column) => reference(outputOf(plan)[column]))) !== undefined;
}
