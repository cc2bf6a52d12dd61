// A contract's price under changed assumptions.

import { axis, BLUE, chart, ORANGE } from "../kit/chart.js";
import { quiet, table } from "../kit/dom.js";
import { known, listed, number, percent, signed, term } from "../kit/format.js";
import { warningList } from "../kit/messages.js";
import { describeContract, describeDetails, describeModels, describePlace } from "./terms.js";

const FACTORS = {
  shift: (value, unit) => `Every day ${signed(term(value))} °${unit}`,
  trend: (value, unit) => `Trend ${signed(term(value))} °${unit} a decade`,
  volatility: (value) => `Volatility × ${value}`,
  kappa: (value) => `Reversion κ × ${value}`,
  eta2: (value) => `Vol. of variance η² × ${value}`,
  K: (value) => `Var. reversion K × ${value}`,
  lead_days: (value) => `Valued ${value} days ahead`,
  strike_quantile: (value) => `Struck at the quantile ${value}`,
  gaussian: () => "Gaussian shocks",
};

/** `vary` is that of its request. */
export function describeVariations(vary) {
  const values = Object.entries(vary ?? {}).flatMap(([factor, given]) =>
    (given === true ? [null] : given || []).map((value) => FACTORS[factor](value, "")),
  );
  return values.join(", ") || "the standard study";
}

export function studyView(study) {
  const { base, scenarios, warnings, contract, seed } = study;
  const { limit } = contract.payoff;
  const name = ({ factor, value }) => FACTORS[factor](value, contract.index.unit);
  // The scenarios share their random numbers, so their differences are surer than any one price.
  const uncertainty = Math.max(base.risk.std / 100, base.standard_error);
  const figuresOf = (each) => [
    percent(each.risk.probability_of_payout),
    listed(each.risk.cvar),
    number(each.index_mean, 1),
    number(each.index_std, 1),
  ];
  const row = (each) => [
    name(each),
    known(each.expected_payoff, uncertainty, limit),
    signed(known(each.change, uncertainty)),
    signed(percent(each.relative_change, 0)),
    ...figuresOf(each),
  ];
  const rows = [
    ["As quoted", known(base.expected_payoff, uncertainty, limit), "", "", ...figuresOf(base)],
    ...scenarios.map(row),
  ];
  return [
    quiet(
      `${describePlace(study)}: ${describeContract(contract)}. ${describeDetails(contract)}. `,
      `Valued on ${study.valuation_date}, by the model ${describeModels(study)}.`,
    ),
    warningList(warnings),
    scenarios.length > 0 &&
      changeChart(
        scenarios.filter(({ factor }) => factor !== "strike_quantile"),
        name,
        contract.payoff.currency,
      ),
    table(
      "Each scenario changes one thing",
      ["Scenario", "Expected", "Change", "In %", "Pays", "CVaR", "Index", "Spread"],
      rows,
      { strong: 0 },
    ),
    quiet(`The strike stays fixed in points, unless it is what changes. Seed ${seed}.`),
  ];
}

function changeChart(scenarios, name, currency) {
  if (!scenarios.length) return null;
  const sorted = scenarios.toSorted((one, other) => Math.abs(one.change) - Math.abs(other.change));
  const changes = sorted.map(({ change }) => change);
  const trace = {
    type: "bar",
    orientation: "h",
    x: changes,
    y: sorted.map(name),
    marker: { color: changes.map((change) => (change > 0 ? ORANGE : BLUE)) },
  };
  const layout = { xaxis: axis(currency ?? "Money", { zeroline: true }), yaxis: axis("", { dtick: 1 }) };
  return chart("What moves the expected payoff", [trace], layout, Math.max(160, 80 + 20 * sorted.length));
}
