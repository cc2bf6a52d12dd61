// A book's marks and risk.

import { ELEMENTS, profileOf } from "../kit/catalogue.js";
import { axis, BLUE, bars, chart, GREY, histogram, ORANGE } from "../kit/chart.js";
import { abridged, element, figures, pair, quiet, small, table } from "../kit/dom.js";
import {
  counted,
  inCurrency,
  known,
  listed,
  moment,
  money,
  number,
  percent,
  plusOrMinus,
  term,
} from "../kit/format.js";
import { legsOf, stored } from "../kit/lookup.js";
import { namePosition, warningList } from "../kit/messages.js";
import { stationName } from "../kit/names.js";
import { leapYearIn, undetrended } from "./past-years.js";
import { tailUncertainty } from "./price.js";
import { pastPayoutsChart } from "./quote-charts.js";
import { describeContract, describeDetails, describeModels, describePlace } from "./terms.js";

export const MOST_ROWS = 200;
const MOST_BARS = 20;
const MOST_CORRELATED = 12;
const BEHIND = { older: "Its fit is older than the data", undone: "Its fit rests on undone data" };

/**
 * `held` are the book's positions now, and `remover` makes the button for one, if they are still just these.
 * `more` are the page's own warnings.
 */
export function valuationView(valuation, held, remover, more) {
  const { currency, history } = valuation;
  const positions = withNames(valuation.positions, held);
  const most = mostPaid(positions);
  // Thirty years pin a mean to about a fifth of the spread, and the error that is stated is only numerical.
  const amount = (value, limit) => known(value, valuation.std / 5, value > 0 ? limit : null);
  const tail = (value) =>
    known(value, tailUncertainty(valuation.cvar, valuation.expected_payout), value > 0 ? most : null);
  const level = `${term(100 * valuation.risk_level)}%`;
  const byRisk = positions.toSorted(
    (one, other) => Math.abs(other.cvar_contribution) - Math.abs(one.cvar_contribution),
  );
  return [
    figures(
      [
        [
          inCurrency("Expected payout", currency),
          amount(valuation.expected_payout, most),
          `standard deviation ${amount(valuation.std)}`,
        ],
        [`VaR ${level}`, tail(valuation.var), `${plusOrMinus(valuation.var_standard_error)} numerical`],
        [`CVaR ${level}`, tail(valuation.cvar), `${plusOrMinus(valuation.cvar_standard_error)} numerical`],
      ],
      "headline",
    ),
    figures([
      ["Premiums, net", money(valuation.premium)],
      valuation.expected_result === null
        ? ["Expected result", "–", "a premium is missing"]
        : ["Expected result", amount(valuation.expected_result)],
      ["Chance of a loss", percent(valuation.probability_of_loss, 0)],
      history.years.length > 0 && [
        "Worst past year",
        amount(Math.max(...history.years.map((year) => year.detrended_payout)), most),
        `of ${history.years.length}, detrended`,
      ],
    ]),
    warningList([...more, ...valuation.warnings]),
    positions.length > 0 && [
      pair(
        valuation.std > 0 && payoutChart(valuation),
        contributionChart(byRisk.slice(0, MOST_BARS), positions.length, currency),
      ),
      history.years.length > 0 && pastYears(valuation),
      abridged(byRisk, MOST_ROWS, (shown) => markTable(shown, positions, remover)),
      pair(stationTable(valuation), correlationTable(valuation.dependence)),
    ],
    quiet(
      `Valuation ${valuation.id}, made ${moment(valuation.created_at)}. Money is what the book pays, undiscounted.`,
    ),
  ];
}

/** A valuation from before version 1.2 has no numbers, and a position that has left the book since has none at all. */
function withNames(positions, held) {
  const numbers = new Map(held.map((each) => [each.id, each.number]));
  let removed = 0;
  return positions.map((each) => {
    const own = each.number ?? numbers.get(each.position_id);
    const name = own ? `#${own}` : `Removed ${(removed += 1)}`;
    namePosition(each.position_id, name);
    return { ...each, name };
  });
}

/** With every position at its worst. */
function mostPaid(positions) {
  const worst = ({ status, quantity, mark, request }) => {
    const { payoff } = request.contract;
    if (status === "settled") return quantity * mark;
    return quantity > 0 || Math.min(...profileOf(payoff)) < 0 ? Math.abs(quantity) * (payoff.limit ?? Infinity) : 0;
  };
  return Math.max(Number(positions.reduce((sum, each) => sum + worst(each), 0).toFixed(2)), 0);
}

function pastYears({ history, positions, expected_payout, currency, valuation_date }) {
  const isUnderWay = positions.some(({ status }) => status !== "forward");
  const notes = [
    isUnderWay && "Days that are known count as they fell this season, and only the others come from each past year.",
    positions.some(({ request }) => leapYearIn(request.contract.index, valuation_date)) &&
      "A year without a 29 February is given the mean of its neighbours.",
    history.left_out.length > 0 &&
      `Left out, since much of the book has no figure for them: ${history.left_out.join(", ")}.`,
  ].filter(Boolean);
  const caption = "What the book would have paid in past years";
  return [
    pastPayoutsChart(caption, undetrended(isUnderWay), history.years, history.left_out, expected_payout, currency),
    notes.length > 0 && quiet(notes.join(" ")),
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
  const names = column("name");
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
  const behind = legsOf(terms)
    .map((leg) => BEHIND[stored(leg.parameter_set_id)?.data_status])
    .find(Boolean);
  return [
    [
      describeContract(terms.contract),
      small(describeDetails(terms.contract)),
      small(`${describePlace(terms)}; ${describeModels(terms)}`),
      behind && element("small", { class: "behind" }, behind),
    ],
    `${quantity > 0 ? "Sold" : "Bought"} ${term(Math.abs(quantity))}`,
  ];
}

function markTable(shown, all, remover) {
  const [wanted, count] = [new Set(shown), number(all.length, 0)];
  const amount = (each, value) => (each.status === "settled" ? money(value) : listed(value));
  const row = (each) => [
    each.name,
    ...positionCells(each.request, each.quantity),
    [each.status, small(each.unreported_days > 0 && `${counted(each.unreported_days, "day")} unreported`)],
    money(each.premium),
    ...[each.mark, each.expected_payout, each.cvar_contribution].map((value) => amount(each, value)),
    ...(remover ? [remover(each.position_id, each.name)] : []),
  ];
  const caption =
    shown.length < all.length ? `Marks: the ${shown.length} largest contributions, of ${count} positions` : "Marks";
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
  return table(caption, header, all.filter((each) => wanted.has(each)).map(row), { words: 2 });
}

function stationTable({ stations }) {
  const row = (each) => [stationName(each.station_id), listed(each.expected_payout), listed(each.cvar_contribution)];
  return table("By station", ["Station", "Expected payout", "To CVaR"], stations.map(row));
}

function correlationTable(dependence) {
  if (!dependence?.months.length || dependence.stations.length > MOST_CORRELATED) return null;
  const [{ month, correlations }] = dependence.months;
  const name = new Date(Date.UTC(2001, month - 1)).toLocaleString("en-US", { month: "long", timeZone: "UTC" });
  const label = (each, place) =>
    `${place + 1}. ${stationName(each.station_id)}${each.element === "mean" ? "" : `, ${ELEMENTS[each.element]}`}`;
  const rows = dependence.stations.map((each, place) => [
    label(each, place),
    ...correlations[place].map((value) => number(value)),
  ]);
  return table(`Correlations in ${name}`, ["Station", ...rows.map((_, place) => String(place + 1))], rows);
}
