import { DOUBLE } from "../../../schemas/data-type.ts";
import type { Names } from "../define.ts";
import type { Accumulator, AggregateBinding, Call, FunctionDefinition } from "../definition.ts";
import { COUNT, withoutNulls } from "./count.ts";
import { aggregate, over } from "./define-aggregate.ts";
import { BIVARIATE, type Bivariate, bindMoments, UNIVARIATE, type Univariate } from "./moments.ts";
import { bindAverage } from "./sum.ts";

function univariate(
  names: Names,
  summary: string,
  result: string,
  finish: (state: Univariate) => number | null,
): FunctionDefinition {
  const example = over("1, 3, 5", `${[names].flat()[0]}(x)`, result);
  return aggregate(names, { expr: DOUBLE }, summary, example, () => bindMoments(UNIVARIATE, finish));
}

const PAIRS = "(3, 1), (5, 2), (7, 3)";

function bivariate(
  name: string,
  summary: string,
  result: string,
  finish: (state: Bivariate) => number | null,
): FunctionDefinition {
  const example = over(PAIRS, `${name}(x, y)`, result);
  return aggregate(name, { y: DOUBLE, x: DOUBLE }, summary, example, () => bindMoments(BIVARIATE, finish));
}

/** The accumulator of `binding`, given the arguments at `positions` from the rows where no argument is null. */
function onCompleteRows(binding: AggregateBinding, positions: readonly number[]): AggregateBinding {
  type Take = Accumulator["update"];
  const narrowed =
    (take: Take): Take =>
    (groups, args) =>
      take(
        withoutNulls(groups, args),
        positions.map((at) => args[at]),
      );
  const { retractable } = binding;
  return {
    ...binding,
    createAccumulator() {
      const accumulator = binding.createAccumulator();
      return Object.assign(accumulator, { update: narrowed(accumulator.update.bind(accumulator)) });
    },
    retractable: retractable && {
      ...retractable,
      createAccumulator() {
        const accumulator = retractable.createAccumulator();
        const [update, retract] = [accumulator.update, accumulator.retract].map((take) =>
          narrowed(take.bind(accumulator)),
        );
        return Object.assign(accumulator, { update, retract });
      },
    },
  };
}

/** Spark writes the dependent variable first, and `finish` gets it second. */
function regression(
  name: string,
  summary: string,
  result: string,
  finish: (state: Bivariate) => number | null,
): FunctionDefinition {
  const example = over(PAIRS, `${name}(x, y)`, result);
  return aggregate(name, { y: DOUBLE, x: DOUBLE }, summary, example, () =>
    onCompleteRows(bindMoments(BIVARIATE, finish), [1, 0]),
  );
}

function regressionMean(variable: "x" | "y", result: string): FunctionDefinition {
  const name = `regr_avg${variable}`;
  const at = variable === "y" ? 0 : 1;
  const bind = (call: Call) => onCompleteRows(bindAverage({ ...call, args: [call.args[at]] }), [at]);
  const summary = `The mean of \`${variable}\` over the pairs that have no null.`;
  return aggregate(name, { y: "numeric", x: "numeric" }, summary, over(PAIRS, `${name}(x, y)`, result), bind);
}

export const statisticsFunctions: readonly FunctionDefinition[] = [
  univariate(["var_samp", "variance"], "The sample variance.", "4.0", ([n, , m2]) => (n === 1 ? null : m2 / (n - 1))),
  univariate("var_pop", "The population variance.", "2.6666666666666665", ([n, , m2]) => m2 / n),
  univariate(["stddev_samp", "stddev", "std"], "The sample standard deviation.", "2.0", ([n, , m2]) =>
    n === 1 ? null : Math.sqrt(m2 / (n - 1)),
  ),
  univariate("stddev_pop", "The population standard deviation.", "1.632993161855452", ([n, , m2]) => Math.sqrt(m2 / n)),
  univariate("skewness", "The population skewness.", "0.0", ([n, , m2, m3]) =>
    m2 === 0 ? null : (Math.sqrt(n) * m3) / Math.sqrt(m2 * m2 * m2),
  ),
  univariate("kurtosis", "The population's excess kurtosis.", "-1.5", ([n, , m2, , m4]) =>
    m2 === 0 ? null : (n * m4) / (m2 * m2) - 3,
  ),
  bivariate("covar_pop", "The population covariance.", "1.3333333333333333", ([n, , , , , xy]) => xy / n),
  bivariate("covar_samp", "The sample covariance.", "2.0", ([n, , , , , xy]) => (n === 1 ? null : xy / (n - 1))),
  bivariate("corr", "Pearson's correlation coefficient.", "1.0", ([, , , xx, yy, xy]) =>
    xx * yy === 0 ? null : xy / Math.sqrt(xx * yy),
  ),
  aggregate(
    "regr_count",
    { y: "numeric", x: "numeric" },
    "The number of pairs that have no null.",
    over(PAIRS, "regr_count(x, y)", "3"),
    () => COUNT,
  ),
  regressionMean("x", "2.0"),
  regressionMean("y", "5.0"),
  regression("regr_sxx", "The sum of the squared deviations of `x`.", "2.0", ([, , , , , , xM2]) => xM2),
  bivariate("regr_syy", "The sum of the squared deviations of `y`.", "8.0", ([, , , , , , yM2]) => yM2),
  bivariate("regr_sxy", "The sum of the products of the deviations.", "4.0", ([, , , , , xy]) => xy),
  regression("regr_slope", "The slope of the least-squares line.", "2.0", ([, , , , , xy, xx]) =>
    xx === 0 ? null : xy / xx,
  ),
  regression("regr_intercept", "The intercept of the least-squares line.", "1.0", ([, x, y, , , xy, xx]) =>
    xx === 0 ? null : y - (xy / xx) * x,
  ),
  bivariate("regr_r2", "The coefficient of determination.", "1.0", ([, , , yy, xx, xy]) => {
    if (xx === 0) return null;
    const correlation = yy === 0 ? 1 : xy / Math.sqrt(xx * yy);
    return correlation * correlation;
  }),
];
