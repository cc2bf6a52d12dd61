// What a live price and a stored quote both show.

import { figures, quiet, table } from "../kit/dom.js";
import { inCurrency, known, money, number, percent, significant, term, withError } from "../kit/format.js";
import { strikes } from "./terms.js";

export const ON_HISTORY = ["burn", "index_fit"];
const METHODS = {
  fft: "Exact, by transform",
  control_variate: "Control-variate simulation",
  monte_carlo: "Plain simulation",
  single_control: "Simulation with the paper's control",
  burn: "Burn analysis",
  index_fit: "Index fit",
  settlement: "Settlement",
};

/** How far the price may be out, which sets how its money is rounded. */
export function doubtOf({ estimation_range: range, standard_error: error }) {
  return Math.max(range ? (range.high - range.low) / 2 : 0, error);
}

/** The same for VaR and CVaR, which rest on the model's tail. */
export function tailDoubt(cvar, expected) {
  return Math.max(cvar - expected, 0) / 5;
}

export function likelyRange(priced) {
  const range = priced.estimation_range;
  return range && `${known(range.low, doubtOf(priced))} to ${known(range.high, doubtOf(priced))}`;
}

/** `burn` is the same contract's price on past years, and `burnNote` says on which. */
export function headline(priced, burn, burnNote) {
  const { risk, currency } = priced;
  const doubt = doubtOf(priced);
  const tail = (amount) => known(amount, Math.max(doubt, tailDoubt(risk.cvar, priced.expected_payoff)));
  const isOpen = priced.method !== "settlement";
  return [
    figures(
      [
        payoffFigure(priced),
        isOpen &&
          burn && [
            inCurrency("On past years", currency),
            withError(burn.expected_payoff, burn.standard_error),
            burnNote,
          ],
        [
          inCurrency("Premium", currency),
          known(priced.premium.total, doubt),
          priced.premium.total === priced.expected_payoff && "with no loadings",
        ],
      ],
      "headline",
    ),
    figures([
      ["Strike, points", strikes(priced)],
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

export function inBrief(priced) {
  return `${payoffFigure(priced)[1]} ${priced.currency ?? ""}`;
}

function payoffFigure(priced) {
  const { expected_payoff: mean, standard_error: error, method, currency } = priced;
  if (priced.estimation_range) {
    return [
      inCurrency("Expected payoff, 80% range", currency),
      likelyRange(priced),
      `best estimate ${known(mean, doubtOf(priced))}`,
    ];
  }
  if (method === "settlement") return [inCurrency("Paid", currency), money(mean), "the period is over"];
  const label = inCurrency("Expected payoff", currency);
  if (ON_HISTORY.includes(method)) return [label, withError(mean, error), "the error of having so few years"];
  return [label, significant(mean), "no range is known for this model"];
}

export function marginalFigure({ marginal }, label = "Adds to the book's CVaR") {
  const book = `of ${significant(marginal.book_cvar)}; ± ${significant(marginal.cvar_standard_error, 2)} numerical`;
  return [label, known(marginal.cvar, Math.max(marginal.cvar_standard_error, Math.abs(marginal.cvar) / 10)), book];
}

export function methodLine(priced, ...more) {
  const { method, paths, standard_error: error } = priced;
  const numerical = paths > 0 && error > 0 ? ` ± ${significant(error, 2)} numerical error alone` : "";
  const how = `${METHODS[method]}${paths ? `, ${number(paths, 0)} paths` : ""}`;
  return quiet([`${how}: ${money(priced.expected_payoff)}${numerical}.`, ...more.filter(Boolean)].join(" "));
}

/** `terms` are the request's `premium`. */
export function premiumTable({ premium }, terms, valuationDate) {
  const lines = [
    ["Expected payoff", money(premium.expected_payoff)],
    [
      terms?.discount_rate ? `Discount to ${terms.trade_date ?? valuationDate ?? "today"}` : "Discount",
      money(premium.discount),
    ],
    [terms?.capital === "marginal" ? "Risk load, on marginal capital" : "Risk load", money(premium.risk_load)],
    ["Expenses", money(premium.expenses)],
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
    rung.limit === null ? "None" : term(rung.limit),
    percent(rung.risk.probability_of_payout),
    hasRange ? likelyRange(rung) : `± ${significant(rung.standard_error, 2)}`,
    known(rung.expected_payoff, doubtOf(rung)),
    known(rung.premium.total, doubtOf(rung)),
  ];
  return table(
    "Ladder",
    ["Strike", "Limit", "Pays", hasRange ? "80% range" : "Error", "Expected", "Premium"],
    ladder.map(row),
    { words: 0 },
  );
}
