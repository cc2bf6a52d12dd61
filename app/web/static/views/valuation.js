// A book's marks and risk.

import { stationName } from "../kit/catalog.js";
import { axis, BLUE, bars, chart, GREY, histogram, ORANGE } from "../kit/chart.js";
import { element, figures, notices, pair, quiet, table } from "../kit/dom.js";
import { counted, inCurrency, known, moment, number, percent, significant, term } from "../kit/format.js";
import { tailDoubt } from "./price.js";
import { pastPayoutsChart } from "./quote-charts.js";
import { describeContract, describePlace, describeSize, strikes } from "./terms.js";

const MOST_ROWS = 200;
const MOST_BARS = 20;
const MOST_CORRELATED = 12;

/** `remover` makes the button for a position's id, if the book still holds just these positions. */
export function valuationView(valuation, remover) {
  const { currency, history, positions } = valuation;
  // Thirty years pin a mean to about a fifth of the spread, and the error that is stated is only numerical.
  const amount = (value) => known(value, valuation.std / 5);
  const tail = (value) => known(value, tailDoubt(valuation.cvar, valuation.expected_payout));
  const level = `${term(100 * valuation.risk_level)}%`;
  const numerical = (error) => `± ${significant(error, 2)} numerical`;
  const byRisk = positions
    .map((each, place) => ({ ...each, number: place + 1 }))
    .toSorted((one, other) => Math.abs(other.cvar_contribution) - Math.abs(one.cvar_contribution));
  return [
    figures(
      [
        [
          inCurrency("Expected payout", currency),
          amount(valuation.expected_payout),
          `standard deviation ${amount(valuation.std)}`,
        ],
        [`VaR ${level}`, tail(valuation.var), numerical(valuation.var_standard_error)],
        [`CVaR ${level}`, tail(valuation.cvar), numerical(valuation.cvar_standard_error)],
      ],
      "headline",
    ),
    figures([
      ["Premiums, net", significant(valuation.premium, 6)],
      valuation.expected_result === null
        ? ["Expected result", "–", "a premium is missing"]
        : ["Expected result", amount(valuation.expected_result)],
      ["Chance of a loss", percent(valuation.probability_of_loss, 0)],
      history.years.length > 0 && [
        "Worst past year",
        amount(Math.max(...history.years.map((year) => year.detrended_payout))),
        `of ${history.years.length}, detrended`,
      ],
    ]),
    notices(
      valuation.warnings.map(({ message, severity }) => ({
        severity,
        message: message.replace(/\bpos_\w+/g, (id) => `#${byRisk.find((each) => each.position_id === id)?.number}`),
      })),
    ),
    positions.length > 0 && [
      pair(
        valuation.std > 0 && payoutChart(valuation),
        contributionChart(byRisk.slice(0, MOST_BARS), positions.length, currency),
      ),
      history.years.length > 0 &&
        pastPayoutsChart(
          "What the book would have paid in past years",
          history.years,
          history.left_out,
          valuation.expected_payout,
          currency,
        ),
      history.left_out.length > 0 &&
        quiet(`Left out, since much of the book has no figure for them: ${history.left_out.join(", ")}.`),
      markTable(byRisk, remover),
      pair(stationTable(valuation), correlationTable(valuation.dependence)),
    ],
    quiet(
      `Valuation ${valuation.id}, made ${moment(valuation.created_at)} on ${number(valuation.request.scenarios, 0)} scenarios with seed ${valuation.request.seed}. Money is what the book pays, undiscounted.`,
    ),
  ];
}

function payoutChart({ distribution, currency, expected_payout, var: atRisk, cvar }) {
  const mark = (name, x, color, dash) => ({
    type: "line",
    name,
    showlegend: true,
    x0: x,
    x1: x,
    yref: "paper",
    y0: 0,
    y1: 1,
    line: { color, width: 2, dash },
  });
  return chart("The distribution of the payout", [{ ...histogram("Chance", distribution), showlegend: false }], {
    bargap: 0.05,
    showlegend: true,
    xaxis: axis(currency ?? "Money"),
    yaxis: axis("Chance", { tickformat: ".1~%" }),
    shapes: [mark("Expected", expected_payout, BLUE), mark("VaR", atRisk, ORANGE, "dot"), mark("CVaR", cvar, ORANGE)],
  });
}

function contributionChart(positions, count, currency) {
  const column = (name) => positions.map((each) => each[name]);
  const names = column("number").map((each) => `#${each}`);
  return chart(
    `Contributions by position${count > positions.length ? `: the largest ${positions.length}` : ""}`,
    [
      bars("To the expected payout", names, column("expected_payout"), GREY),
      bars("To CVaR", names, column("cvar_contribution"), ORANGE),
    ],
    { xaxis: axis("", { type: "category" }), yaxis: axis(currency ?? "Money", { zeroline: true }) },
  );
}

/** The cells that name a position: its terms, and how many are sold or bought. */
export function positionCells(terms, quantity) {
  const { payoff } = terms.contract;
  const details = [`Strike ${strikes(payoff)}, ${describeSize(payoff)}`, describePlace(terms)];
  return [
    [describeContract(terms.contract), details.map((line) => element("small", {}, line))],
    `${quantity > 0 ? "Sold" : "Bought"} ${term(Math.abs(quantity))}`,
  ];
}

function markTable(byRisk, remover) {
  const shown = byRisk.slice(0, MOST_ROWS).toSorted((one, other) => one.number - other.number);
  const amount = (each, value) => (each.status === "settled" ? significant(value, 9) : significant(value));
  const row = (each) => [
    `#${each.number}`,
    ...positionCells(each.request, each.quantity),
    [
      each.status,
      each.unreported_days > 0 && element("small", {}, `${counted(each.unreported_days, "day")} unreported`),
    ],
    significant(each.premium, 6),
    ...[each.mark, each.expected_payout, each.cvar_contribution].map((value) => amount(each, value)),
    ...(remover ? [remover(each.position_id, `#${each.number}`)] : []),
  ];
  const caption =
    shown.length < byRisk.length
      ? `Marks: the ${shown.length} largest contributions, of ${number(byRisk.length, 0)} positions`
      : "Marks";
  const header = [
    "No.",
    "Contract",
    "Side",
    "Status",
    "Premium, each",
    "Mark, each",
    "Expected payout",
    "To CVaR",
    ...(remover ? ["Change"] : []),
  ];
  return table(caption, header, shown.map(row), { words: 2 });
}

function stationTable({ stations }) {
  const row = (each) => [
    stationName(each.station_id),
    significant(each.expected_payout),
    significant(each.cvar_contribution),
  ];
  return table("By station", ["Station", "Expected payout", "To CVaR"], stations.map(row));
}

function correlationTable(dependence) {
  if (!dependence?.months.length || dependence.stations.length > MOST_CORRELATED) return null;
  const [{ month, correlations }] = dependence.months;
  const name = new Date(Date.UTC(2001, month - 1)).toLocaleString("en-US", { month: "long", timeZone: "UTC" });
  const label = (each, place) =>
    `${place + 1}. ${stationName(each.station_id)}${each.element === "mean" ? "" : `, ${each.element}`}`;
  const rows = dependence.stations.map((each, place) => [
    label(each, place),
    ...correlations[place].map((value) => number(value)),
  ]);
  return table(`Correlations in ${name}`, ["Station", ...rows.map((_, place) => String(place + 1))], rows);
}
