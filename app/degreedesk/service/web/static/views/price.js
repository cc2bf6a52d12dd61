// What a live price and a stored quote both show.

import { INDICES } from "../kit/catalogue.js";
import { figures, quiet, small, table } from "../kit/dom.js";
import {
  counted,
  daysBetween,
  inCurrency,
  known,
  knownRange,
  listed,
  money,
  number,
  percent,
  plusOrMinus,
  stated,
  term,
  withError,
} from "../kit/format.js";
import { strikes } from "./terms.js";

export const ON_HISTORY = ["burn", "index_fit"];
export const METHODS = {
  fft: "Exact, by transform",
  control_variate: "Control-variate simulation",
  monte_carlo: "Plain simulation",
  single_control: "Simulation with the paper's control",
  burn: "Burn analysis",
  index_fit: "Index fit",
  settlement: "Settlement",
};

/** Neither settled, nor priced on past years alone. */
export function isOnModel({ method }) {
  return method !== "settlement" && !ON_HISTORY.includes(method);
}

/** How far the price may be out, which sets how its money is rounded. */
export function uncertaintyOf({ estimation_range: range, standard_error: error }) {
  return Math.max(range ? (range.high - range.low) / 2 : 0, error);
}

/** The same for VaR and CVaR, which rest on the model's tail. */
export function tailUncertainty(cvar, expected) {
  return Math.max(cvar - expected, 0) / 5;
}

/** Of a quote, of a live price with its `contract`, or of a rung. */
function limitOf(priced) {
  return priced.contract?.payoff.limit ?? priced.limit;
}

export function bestEstimate(priced) {
  return known(priced.expected_payoff, uncertaintyOf(priced), limitOf(priced));
}

export function likelyRange(priced) {
  const range = priced.estimation_range;
  return range && knownRange(range.low, range.high, uncertaintyOf(priced), limitOf(priced));
}

/** `burn` is the same contract's price on past years, and `burnNote` says on which. */
export function headline(priced, burn, burnNote) {
  const { risk, currency } = priced;
  const uncertainty = uncertaintyOf(priced);
  const tail = (amount) =>
    known(amount, Math.max(uncertainty, tailUncertainty(risk.cvar, priced.expected_payoff)), limitOf(priced));
  const isOpen = priced.method !== "settlement";
  return [
    figures(
      [
        payoffFigure(priced),
        isOpen &&
          burn && [
            inCurrency("On past years", currency),
            withError(burn.expected_payoff, burn.standard_error, limitOf(priced)),
            burnNote,
          ],
        [
          inCurrency("Premium", currency),
          knownPremium(priced),
          priced.premium.total === priced.expected_payoff && "with no loadings",
        ],
      ],
      "headline",
    ),
    figures([
      ["Strike, points", strikes(priced)],
      soFarFigure(priced),
      isOpen && [
        "Chance of paying",
        percent(risk.probability_of_payout),
        risk.probability_of_limit > 0 && `${percent(risk.probability_of_limit)} reach the limit`,
      ],
      isOpen && [`VaR ${term(100 * risk.level)}%`, tail(risk.var), `CVaR ${tail(risk.cvar)}`],
      priced.marginal && marginalFigure(priced),
    ]),
  ];
}

/** Loadings may take it past the limit. */
function knownPremium(priced) {
  const [{ total }, limit] = [priced.premium, limitOf(priced)];
  return known(total, uncertaintyOf(priced), Math.abs(total) <= limit ? limit : null);
}

function soFarFigure({ so_far, index, contract: { index: terms }, method }) {
  const all = daysBetween(terms.start, terms.end) + 1;
  // A quote from before version 1.2 has only what has accrued, which for an average is over all the period's days.
  const scale = () => (terms.type === "AVERAGE" ? all / index.observed_days : 1);
  const seen = so_far ?? (index?.observed_days > 0 && { value: index.accrued * scale(), days: index.observed_days });
  const label = method === "settlement" ? "Index" : (INDICES[terms.type].so_far ?? "Index so far");
  return seen && [label, number(seen.value), `on ${number(seen.days, 0)} of ${counted(all, "day")}`];
}

export function inBrief(priced) {
  return `${payoffFigure(priced)[1]} ${priced.currency ?? ""}`;
}

function payoffFigure(priced) {
  const { expected_payoff: mean, standard_error: error, method, currency } = priced;
  if (priced.estimation_range) {
    return [
      inCurrency("Expected payoff, 80% range", currency),
      likelyRange(priced),
      `best estimate ${bestEstimate(priced)}`,
    ];
  }
  if (method === "settlement") return [inCurrency("Paid", currency), money(mean), "the period is over"];
  const label = inCurrency("Expected payoff", currency);
  if (ON_HISTORY.includes(method))
    return [label, withError(mean, error, limitOf(priced)), "the error of having so few years"];
  return [label, listed(mean), "no range is known for this model"];
}

/** `measure` is "var" or "cvar". */
export function marginalFigure({ marginal }, measure = "cvar", label = "Adds to the book's CVaR") {
  const [added, error, before] = [measure, `${measure}_standard_error`, `book_${measure}`].map(
    (name) => marginal[name],
  );
  const book = `of ${listed(before)}; ${plusOrMinus(error)} numerical`;
  return [label, error ? known(added, error) : listed(added), book];
}

export function methodLine(priced, ...more) {
  const { method, paths, standard_error: error } = priced;
  const numerical = paths > 0 && error > 0 ? ` ${plusOrMinus(error)} numerical error alone` : "";
  const how = `${METHODS[method]}${paths ? `, ${number(paths, 0)} paths` : ""}`;
  return quiet([`${how}: ${money(priced.expected_payoff)}${numerical}.`, ...more.filter(Boolean)].join(" "));
}

/** `terms` are the request's `premium`, with the trade date that took effect. */
export function premiumTable({ premium, contract }, terms) {
  const share = (value) => `${term(100 * value)}%`;
  const line = (label, amount, ...parts) => [[label, small(parts.filter(Boolean).join(" and "))], money(amount)];
  const paid = terms.payment_date ?? contract.index.end;
  const capital = terms.capital === "marginal" ? "marginal capital" : "its own capital";
  const lines = [
    line("Expected payoff", premium.expected_payoff),
    line(
      "Discount",
      premium.discount,
      terms.discount_rate && `${share(terms.discount_rate)} a year, traded ${terms.trade_date}, paid ${paid}`,
    ),
    line(
      "Risk load",
      premium.risk_load,
      terms.std_share && `${share(terms.std_share)} of the standard deviation`,
      terms.cost_of_capital && `${share(terms.cost_of_capital)} of ${capital}`,
    ),
    line(
      "Expenses",
      premium.expenses,
      terms.expense_ratio && `${share(terms.expense_ratio)} of the premium`,
      terms.fixed_expenses && `${stated(terms.fixed_expenses)} fixed`,
    ),
    ["Premium", money(premium.total)],
    ["Rate on line", percent(premium.rate_on_line)],
    ["Expected loss ratio", percent(premium.expected_loss_ratio)],
  ];
  return table("The premium, unrounded", null, lines, { strong: 4 });
}

export function ladderTable(ladder) {
  const hasRange = Boolean(ladder[0].estimation_range);
  const row = (rung) => [
    strikes(rung),
    rung.limit === null ? "None" : stated(rung.limit),
    percent(rung.risk.probability_of_payout),
    hasRange ? likelyRange(rung) : plusOrMinus(rung.standard_error),
    bestEstimate(rung),
    knownPremium(rung),
  ];
  return table(
    "Ladder",
    ["Strike", "Limit", "Pays", hasRange ? "80% range" : "Error", "Expected", "Premium"],
    ladder.map(row),
    { words: 0 },
  );
}
