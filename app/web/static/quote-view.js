// A quote's figures, as both the desk and the printed sheet show them.

import { element, figures, notices, number, pair, percent, quiet, significant, table } from "./dom.js";
import { burnChart, distributionChart } from "./quote-charts.js";

const METHODS = {
  fft: "Exact, by transform",
  control_variate: "Control-variate simulation",
  monte_carlo: "Plain simulation",
  single_control: "Simulation with the paper's control",
  burn: "Burn analysis",
  index_fit: "Index fit",
  settlement: "Settlement",
};

const ELEMENTS = { tmax: " on daily maxima", tmin: " on daily minima" };
const SO_FAR = { SPELL_ABOVE: "with a longest spell of", SPELL_BELOW: "with a longest spell of", MAXIMUM: "with a highest of", MINIMUM: "with a lowest of" };

export function money(amount, currency) {
  // A small price keeps three digits rather than rounding to nothing.
  const text = amount !== 0 && Math.abs(amount) < 1 ? significant(amount) : number(amount, 2);
  return currency ? `${text} ${currency}` : text;
}

function plusOrMinus(error) {
  return error > 0 ? ` ± ${significant(error, 2)}` : "";
}

function priceDoubt({ estimation_range: range, standard_error: error }) {
  return range ? `likely ${significant(range.low)} to ${significant(range.high)} (80%)` : error > 0 && `${plusOrMinus(error)} standard error`;
}

export function strikes({ strike, lower_strike: lower, upper_strike: upper }) {
  return strike === null ? `${number(lower)} and ${number(upper)}` : number(strike);
}

/** Nothing for the daily mean. */
export function onElement(name) {
  return ELEMENTS[name] ?? "";
}

export function describeContract({ index, payoff }) {
  return `${index.type} ${payoff.type}${onElement(index.element)} ${describeLevel(index)}, ${index.start} to ${index.end}`;
}

function describeLevel({ type, base, threshold, inclusive, unit }) {
  if (typeof threshold === "number") return `${type.endsWith("ABOVE") ? "above" : "below"}${inclusive ? " or equal to" : ""} ${threshold} °${unit}`;
  return typeof base === "number" ? `at ${base} °${unit}` : `in °${unit}`;
}

export function quoteView(quote) {
  const { risk, index, premium, currency } = quote;
  const inCurrency = currency ? `, ${currency}` : "";
  const level = `${significant(100 * risk.level, 4)}%`;
  const accrued = index.observed_days ? `; ${index.observed_days} days observed, ${SO_FAR[quote.contract.index.type] ?? "adding"} ${number(index.accrued)}` : "";
  return [
    element("h2", {}, describeContract(quote.contract)),
    figures(
      [
        [`Premium${inCurrency}`, money(premium.total), premium.standard_error > 0 && `${plusOrMinus(premium.standard_error)} standard error`],
        [`Expected payoff${inCurrency}`, money(quote.expected_payoff), priceDoubt(quote)],
        ["Strike", strikes(quote), `index ${number(index.mean, 1)} ± ${number(index.std, 1)}`],
        ["Chance of paying", percent(risk.probability_of_payout), quote.contract.payoff.limit && `${percent(risk.probability_of_limit)} reach the limit`],
        [`VaR ${level}${inCurrency}`, number(risk.var, 0), `CVaR ${number(risk.cvar, 0)}${plusOrMinus(risk.cvar_standard_error)}`],
      ],
      "headline",
    ),
    quiet(`${METHODS[quote.method]}${quote.paths ? `, ${number(quote.paths, 0)} paths` : ""}; valued on ${quote.valuation_date}${accrued}`),
    quote.forecast && quiet(`Priced on the forecast of ${quote.forecast.issued}. Without it the expected payoff is ${money(quote.without_forecast.expected_payoff, currency)}.`),
    quote.marginal && quiet(describeMarginal(quote)),
    notices(quote.warnings),
    pair(quote.status !== "settled" && distributionChart(quote), quote.history?.years.length > 0 && burnChart(quote)),
    pair(premiumTable(quote), quote.history?.burn && baselineTable(quote)),
    quote.ladder && ladderTable(quote.ladder),
  ];
}

function describeMarginal({ marginal, currency, request }) {
  const load = request.premium?.capital === "marginal" ? " The risk load is charged on that change." : "";
  return `Selling it changes the book's CVaR of ${number(marginal.book_cvar, 0)} by ${money(marginal.cvar, currency)}${plusOrMinus(marginal.cvar_standard_error)}.${load}`;
}

function premiumTable({ premium }) {
  const lines = [
    ["Expected payoff", money(premium.expected_payoff)],
    ["Discounting", money(premium.discount)],
    ["Risk load", money(premium.risk_load)],
    ["Expenses", money(premium.expenses)],
    ["Premium", money(premium.total)],
    ["Rate on line", percent(premium.rate_on_line)],
    ["Expected loss ratio", percent(premium.expected_loss_ratio)],
  ];
  return table("Premium", null, lines, 4);
}

function baselineTable({ history, expected_payoff, standard_error, index }) {
  const baselines = [
    ["This quote", { expected_payoff, standard_error, index_mean: index.mean, index_std: index.std }],
    ["Burn, raw", history.burn.raw],
    ["Burn, detrended", history.burn.detrended],
    ["Normal fit", history.index_fit?.normal],
    ["Gamma fit", history.index_fit?.gamma],
  ].filter(([, baseline]) => baseline);
  const row = ([name, baseline]) => [name, money(baseline.expected_payoff) + plusOrMinus(baseline.standard_error), number(baseline.index_mean, 1), number(baseline.index_std, 1)];
  const adjusted = history.adjustments?.length ? ", adjusted for the station's moves" : "";
  return table(`Beside ${history.years.length} years of history${adjusted}`, ["", "Payoff", "Index mean", "Spread"], baselines.map(row), 0);
}

function ladderTable(ladder) {
  const row = (rung) => [
    strikes(rung),
    rung.limit === null ? "None" : number(rung.limit, 0),
    percent(rung.risk.probability_of_payout),
    money(rung.expected_payoff),
    money(rung.premium.total),
    percent(rung.premium.rate_on_line),
  ];
  return table("Ladder", ["Strike", "Limit", "Pays", "Expected payoff", "Premium", "Rate on line"], ladder.map(row));
}
