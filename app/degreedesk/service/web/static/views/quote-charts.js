// A quote's pictures.

import { paysFixedSum, profileOf } from "../kit/catalogue.js";
import {
  axis,
  BLUE,
  band,
  bars,
  chart,
  dots,
  GREY,
  histogram,
  leftOutYears,
  line,
  ORANGE,
  yearAxis,
} from "../kit/chart.js";
import { rawLabel } from "./past-years.js";

export function distributionChart(quote) {
  const distribution = quote.index.distribution;
  const payoff = { ...line("Payoff", ...payoffLine(quote, distribution.edges), ORANGE), yaxis: "y2" };
  return chart("The index's distribution under the payoff", [histogram("Index", distribution), payoff], {
    bargap: 0.05,
    xaxis: axis("Index points"),
    yaxis: axis("Chance", { tickformat: ".1~%" }),
    yaxis2: axis(quote.currency ?? "Money", {
      overlaying: "y",
      side: "right",
      showgrid: false,
      rangemode: "tozero",
      tickmode: "auto",
    }),
  });
}

export function indexByYearChart(quote) {
  const column = (name) => quote.history.years.map((year) => year[name]);
  const [years, leftOut] = [column("year"), quote.history.left_out.map((year) => year.year)];
  const span = [Math.min(...years, ...leftOut) - 0.5, Math.max(...years, ...leftOut) + 0.5];
  const levels = [quote.strike, quote.lower_strike, quote.upper_strike].filter((strike) => strike !== null);
  return chart(
    "The index by year",
    [
      dots(rawLabel(quote), years, column("index"), GREY, { symbol: "circle-open" }),
      dots("Detrended", years, column("detrended_index"), BLUE),
      ...levels.map((strike, place) => ({
        ...line("Strike", span, [strike, strike], ORANGE),
        showlegend: place === 0,
      })),
    ],
    { xaxis: yearAxis(), yaxis: axis("Index points"), shapes: leftOutYears(leftOut) },
  );
}

export function payoutByYearChart(quote) {
  const { history, currency, expected_payoff } = quote;
  const years = history.years.map((year) => ({
    year: year.year,
    payout: year.payoff,
    detrended_payout: year.detrended_payoff,
  }));
  return pastPayoutsChart(
    "Payouts by year",
    rawLabel(quote),
    years,
    history.left_out.map((year) => year.year),
    expected_payoff,
    currency,
  );
}

/** Of a quote, or of a book. `raw` names the years that are not detrended. */
export function pastPayoutsChart(caption, raw, years, leftOut, expected, currency) {
  const column = (name) => years.map((year) => year[name]);
  const all = [...column("year"), ...leftOut];
  return chart(
    caption,
    [
      bars(raw, column("year"), column("payout"), GREY),
      bars("Detrended", column("year"), column("detrended_payout"), BLUE),
      line("Expected", [Math.min(...all) - 0.5, Math.max(...all) + 0.5], [expected, expected], ORANGE),
    ],
    { xaxis: yearAxis(), yaxis: axis(currency ?? "Money"), shapes: leftOutYears(leftOut) },
  );
}

/** For a ladder of strikes alone. */
export function priceByStrikeChart(priced) {
  const rungs = [priced, ...priced.ladder].toSorted((one, other) => one.strike - other.strike);
  const column = (read) => rungs.map(read);
  const levels = column((rung) => rung.strike);
  return chart(
    "The expected payoff by strike",
    [
      priced.estimation_range &&
        band(
          "80% range",
          levels,
          column((rung) => rung.estimation_range.low),
          column((rung) => rung.estimation_range.high),
          0.15,
        ),
      line(
        "Best estimate",
        levels,
        column((rung) => rung.expected_payoff),
        BLUE,
      ),
      dots("This strike", [priced.strike], [priced.expected_payoff], ORANGE, { size: 10 }),
    ],
    { xaxis: axis("Strike, points"), yaxis: axis(priced.currency ?? "Money", { rangemode: "tozero" }) },
  );
}

/** The corners of the payoff, for drawing only: no figure comes from this. */
function payoffLine({ contract, strike, lower_strike, upper_strike }, edges) {
  const { tick, limit } = contract.payoff;
  const [lower, upper] = [lower_strike ?? strike, upper_strike ?? strike];
  const [least, most] = [Math.min(edges[0], lower), Math.max(edges.at(-1), upper)];
  const [puts, between, calls] = profileOf(contract.payoff);
  if (paysFixedSum(contract.payoff)) {
    const shares = [puts, puts, between, between, calls, calls];
    return [[least, lower, lower, upper, upper, most], shares.map((share) => share * (limit ?? tick))];
  }
  const cap = limit ?? Infinity;
  const capped = (points) => Math.min(Math.max(tick * points, 0), cap);
  const corners = [least, Math.max(lower - cap / tick, least), lower, upper, Math.min(upper + cap / tick, most), most];
  return [corners, corners.map((level) => puts * capped(lower - level) + calls * capped(level - upper))];
}
